import type { Configuration, MapperDefinition } from '@tybatis/core';

/** A mapper file, as the configuration has it now. */
export interface LoadedFile {
  readonly file: string;
  text: string;
  definition: MapperDefinition;
}

const byConfiguration = new WeakMap<Configuration, LoadedFile[]>();

export function loadedFiles(configuration: Configuration): LoadedFile[] {
  const files = byConfiguration.get(configuration) ?? [];
  byConfiguration.set(configuration, files);
  return files;
}
