import { type Configuration, type MapperClass, mapperNamespace } from '@tybatis/core';
import { inCode } from '../file-system/file-system.js';
import { importPackage } from '../resources/modules.js';
import { MapperLoader } from './mapper-loader.js';

export interface ScannedMappers {
  readonly classes: readonly MapperClass[];
  /** Adds the classes, the XML beside them and the packages' other mapper files. A package with none is an error. */
  addTo(configuration: Configuration): Promise<void>;
}

/** Finds the mappers of folders or globs as `<package>` does, before there is a configuration to add them to. */
export async function scanMappers(packages: string | readonly string[]): Promise<ScannedMappers> {
  const names = [packages].flat();
  const classes = new Set<MapperClass>();
  for (const name of names) {
    for (const { value } of (await importPackage(name, inCode)).exports) {
      if (mapperNamespace(value) !== undefined) classes.add(value as MapperClass);
    }
  }
  return {
    classes: [...classes],
    async addTo(configuration) {
      const loader = new MapperLoader(configuration, inCode);
      for (const name of names) await loader.loadPackage(name);
    },
  };
}
