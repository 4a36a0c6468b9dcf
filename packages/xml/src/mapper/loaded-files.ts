import type { Configuration, MapperDefinition } from '@tybatis/core';

/** A mapper file, as the configuration has it now. */
export interface LoadedFile {
  readonly file: string;
  /** Undefined once the file is gone, and until a new one first loads. */
  text: string | undefined;
  definition: MapperDefinition;
  /** A search found it, so a fresh start would do without it. */
  isOptional: boolean;
}

/** A folder, a glob or a package, which may come to hold other files. */
export interface Search {
  /** The paths and patterns that were tried. */
  readonly searched: readonly string[];
  /** The mapper files that it finds now. */
  repeat(): Promise<readonly { readonly file: string }[]>;
}

/** What a configuration has been given. */
export interface Loaded {
  /** By the identity of each file. */
  readonly files: Map<string, LoadedFile>;
  readonly classes: Set<object>;
  readonly searches: Search[];
}

const byConfiguration = new WeakMap<Configuration, Loaded>();

export function loadedInto(configuration: Configuration): Loaded {
  const loaded = byConfiguration.get(configuration) ?? { files: new Map(), classes: new Set(), searches: [] };
  byConfiguration.set(configuration, loaded);
  return loaded;
}
