import type { Configuration } from '@tybatis/core';
import { inCode } from '../file-system/file-system.js';
import { MapperLoader } from './mapper-loader.js';

/** Adds mapper files to a configuration made in code. Paths, folders and globs start at the working directory. */
export async function loadMappers(
  configuration: Configuration,
  resources: string | URL | readonly (string | URL)[],
): Promise<void> {
  const loader = new MapperLoader(configuration, inCode);
  for (const resource of [resources].flat()) await loader.loadResource(resource);
}
