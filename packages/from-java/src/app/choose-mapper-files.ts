import type { JavaSources } from '../java/model.js';
import type { Report } from '../report.js';
import type { MapperFile } from './mapper-files.js';
import { classPathOf, fitsPattern, type Setup } from './setup.js';
import { childrenOf } from './xml-tree.js';

export interface ChosenFile extends MapperFile {
  /** The databases on which it is loaded, if its namespace has a file for each. */
  readonly databases?: readonly string[];
}

const DATABASES = ['mysql', 'pg', 'sqlite'];
const VENDOR =
  /(?:^|[/_.-])(mysql|mariadb|postgres(?:ql)?|pg(?:sql)?|sqlite|oracle|sqlserver|mssql|db2|h2|dm|kingbase)[/_.-]/i;

function vendorIn(text: string): string | undefined {
  const name = VENDOR.exec(text)?.[1]?.toLowerCase();
  return name?.replace('mariadb', 'mysql').replace(/^p.*/, 'pg');
}

const idsOf = ({ root }: MapperFile): string[] =>
  childrenOf(root).flatMap(({ name, attributes: { id, databaseId } }) => (id ? `${name} ${id} ${databaseId}` : []));

/** The files that the application loads. `module` is the main application's. */
export function chooseMapperFiles(
  files: readonly MapperFile[],
  { setup, sources, module }: { setup: Setup; sources: JavaSources; module: string | undefined },
  report: Report,
): ChosenFile[] {
  const patterns = setup.mapperLocations.map((location) => classPathOf(location).replace(/\$\{[^}]*\}/g, '*'));
  const isListed = ({ resource }: MapperFile): boolean =>
    patterns.some((each) => fitsPattern(resource.classPath, each));
  const isBeside = ({ resource, namespace }: MapperFile): boolean =>
    resource.classPath === `${namespace.replaceAll('.', '/')}.xml`;
  const say = ({ resource }: MapperFile, message: string): [] => {
    report.add('note', 'Mapper XML', { file: resource.file, line: 1 }, message);
    return [];
  };

  function loadedOf(group: readonly MapperFile[]): MapperFile[] {
    const listed = group.filter((file) => isListed(file) || isBeside(file));
    if (listed.length > 0) return listed;
    if (patterns.length === 0) return [...group];
    // The interface has no other SQL, so the file is probably listed somewhere that was not read.
    const kept = group.filter(({ namespace }) => sources.find(namespace));
    for (const file of kept)
      say(file, 'No mapper location has this file. It is loaded, as its interface has no other.');
    return kept;
  }

  /** Copies in other modules are for other applications. Within a module, a repeated id is a fault. */
  function withoutCopies(group: readonly MapperFile[]): MapperFile[] {
    const rank = (file: MapperFile): number => Number(file.resource.module !== module) + Number(!isListed(file)) * 2;
    const kept: MapperFile[] = [];
    for (const file of group.toSorted((a, b) => rank(a) - rank(b))) {
      const ids = new Set(idsOf(file));
      const first = kept.find(
        (other) =>
          (other.resource.module !== file.resource.module ||
            other.resource.classPath === file.resource.classPath ||
            (isListed(other) && !isListed(file))) &&
          idsOf(other).some((id) => ids.has(id)),
      );
      if (first) say(file, `This file is left out: ${first.resource.file} has the same namespace and ids.`);
      else kept.push(file);
    }
    return kept;
  }

  function choose(group: readonly MapperFile[]): ChosenFile[] {
    const loaded = loadedOf(group);
    const vendorOf = ({ resource }: MapperFile): string | undefined => vendorIn(resource.classPath);
    const hasVariants = loaded.length > 0 && new Set(group.map(vendorOf).filter(Boolean)).size > 1;
    const variants = hasVariants ? group.filter(vendorOf) : [];
    const own = vendorIn(`${setup.dataSource?.vendor}/`);
    const usual = loaded.filter(vendorOf).map(vendorOf);
    const fallback = usual.includes(own) ? own : (DATABASES.find((each) => usual.includes(each)) ?? usual[0]);
    const servedBy = (database: string) => (variants.some((x) => vendorOf(x) === database) ? database : fallback);
    const forEach = [...new Set(variants.map(vendorOf))].flatMap((vendor) => {
      const databases = DATABASES.filter((database) => servedBy(database) === vendor);
      return withoutCopies(variants.filter((file) => vendorOf(file) === vendor)).flatMap((file) =>
        databases.length > 0 ? { ...file, databases } : say(file, `This file is left out: it is for ${vendor}.`),
      );
    });
    for (const file of group)
      if (!loaded.includes(file) && !variants.includes(file))
        say(file, 'This file is left out: no mapper location has it.');
    return [...withoutCopies(loaded.filter((file) => !variants.includes(file))), ...forEach];
  }

  const groups = new Map<string, MapperFile[]>();
  for (const file of files) groups.set(file.namespace, [...(groups.get(file.namespace) ?? []), file]);
  return [...groups.values()].flatMap(choose);
}
