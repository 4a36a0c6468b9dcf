import { type Configuration, type MapperClass, mapperNamespace } from '@tybatis/core';
import { foldersOf } from '../resources/files.js';
import { findPackage } from '../resources/find-package.js';
import { MapperLoader } from './mapper-loader.js';

export interface ScannedMappers {
  readonly classes: readonly MapperClass[];
  /** Adds the classes, the XML beside them and the packages' other mapper files. A package with none is an error. */
  addTo(configuration: Configuration): Promise<void>;
}

/** Finds the mappers of folders or globs as `<package>` does, before there is a configuration to add them to. */
export async function scanMappers(packages: string | readonly string[]): Promise<ScannedMappers> {
  const names = [packages].flat();
  const folders = foldersOf();
  const classes = new Set<MapperClass>();
  for (const name of names) {
    for (const { value } of (await findPackage(name, folders)).exports) {
      if (mapperNamespace(value) !== undefined) classes.add(value as MapperClass);
    }
  }
  return {
    classes: [...classes],
    async addTo(configuration) {
      const loader = new MapperLoader(configuration, folders);
      for (const name of names) await loader.loadPackage(name);
    },
  };
}
