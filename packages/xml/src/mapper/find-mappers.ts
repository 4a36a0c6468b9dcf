import { dirname, join } from 'node:path';
import { mapperNamespace } from '@tybatis/core';
import { rootNameOf } from '../document/parse-xml.js';
import type { ModuleExport } from '../resources/modules.js';
import { isJavaName, MODULE_EXTENSION } from '../resources/names.js';
import { notFound, type Origin, type Source } from '../resources/source.js';

export interface MapperFile {
  readonly file: string;
  /** Its text, if that had to be read to tell that it is a mapper. */
  readonly text?: string;
}

export interface FoundMappers {
  readonly files: readonly MapperFile[];
  readonly searched: readonly string[];
  readonly isExact: boolean;
}

function withRoot(files: readonly string[], source: Source, isWanted: (root?: string) => boolean): MapperFile[] {
  return files.flatMap((file) => {
    try {
      const text = source.readXml(file);
      return isWanted(rootNameOf(text, file)) ? [{ file, text }] : [];
    } catch {
      // Whoever reads it as a mapper reports the fault.
      return [{ file }];
    }
  });
}

/** Among files that were named as mappers, one with a wrong root is a fault. */
export const exceptConfigs = (files: readonly string[], source: Source): MapperFile[] =>
  withRoot(files, source, (root) => root !== 'configuration');

/** A package may hold any XML. */
export const onlyMappers = (files: readonly string[], source: Source): MapperFile[] =>
  withRoot(
    files.filter((file) => file.endsWith('.xml')),
    source,
    (root) => root === 'mapper',
  );

/** The mapper files of a path, a folder, a glob or a package's export. */
export async function findResource(resource: string | URL, { source, from }: Origin): Promise<FoundMappers> {
  const { files, searched, isExact } = await source.findFiles(resource, from);
  const mappers = isExact ? files.map((file) => ({ file })) : exceptConfigs(files, source);
  if (mappers.length > 0) return { files: mappers, searched, isExact };
  const file = source.findInstalled(String(resource), from);
  if (!file) throw notFound(`any mapper file for '${resource}'`, searched);
  return { files: [{ file }], searched, isExact: true };
}

/** Finds com/shop/UserMapper.xml for `com.shop.UserMapper`. */
export async function findJavaClass(name: string, { source, from }: Origin): Promise<MapperFile[]> {
  const { files, searched } = await source.findFiles(
    `${isJavaName(name) ? name.replaceAll('.', '/') : name}.xml`,
    from,
  );
  if (files.length === 0) throw notFound(`an alias, a module or a mapper file for the class '${name}'`, searched);
  return files.map((file) => ({ file }));
}

/** Where the XML of a mapper class may be: its own, and that of the mappers it extends. */
export function pathsBeside({ value, name, file }: ModuleExport): string[] {
  const bases = [name];
  for (let type = value; type; type = Object.getPrototypeOf(type))
    bases.push(...(mapperNamespace(type)?.split('.').slice(-1) ?? []));
  const siblings = bases.map((base) => join(dirname(file), `${base}.xml`));
  return [...new Set([`${file.replace(MODULE_EXTENSION, '')}.xml`, ...siblings])];
}
