import { ConfigurationError } from '@tybatis/core';
import { notAFileUrl } from '../resources/names.js';
import type { FoundFiles, Source } from '../resources/source.js';
import type { EmbeddedProject, ImportedModule, Lookup } from './embedded-project.js';

function notEmbedded(name: string): ConfigurationError {
  if (/^(?!file:|classpath)[^/]+:\/\//i.test(name)) return notAFileUrl();
  return new ConfigurationError(
    `'${name}' is not part of this build. Run \`tybatis build\` again with it installed, and with --property for any property that chooses it.`,
  );
}

function byFile<Entry extends { readonly file: string }>(entries: readonly Entry[]) {
  const map = new Map(entries.map((entry) => [entry.file, entry]));
  const find = (file: string): Entry | undefined => map.get(file.replaceAll('\\', '/'));
  function get(file: string): Entry {
    const entry = find(file);
    if (!entry) throw notEmbedded(file);
    return entry;
  }
  return { find, get };
}

/** Answers as the file system did when the project was built. */
export function embeddedSource(project: EmbeddedProject<ImportedModule>): Source {
  const [xml, properties, modules] = [byFile(project.xml), byFile(project.properties), byFile(project.modules)];
  const lookUp = (kind: Lookup['kind'], name: string, from: string | undefined): Lookup | undefined =>
    project.lookups.find(
      (each) => each.name === name && each.kind === kind && each.from === from?.replaceAll('\\', '/'),
    );
  function find(kind: Lookup['kind'], name: string, from: string | undefined): FoundFiles {
    const found = lookUp(kind, name, from);
    if (!found) throw notEmbedded(name);
    return { files: found.files, searched: [name], isExact: found.isExact ?? false };
  }
  return {
    findFiles: async (name, from) => find('files', String(name), from),
    findPackage: async (name, from) => find('package', name, from),
    findModule: (specifier, from) => find('module', specifier, from).files[0] as string,
    findInstalled: (specifier, from) => lookUp('installed', specifier, from)?.files[0],
    isFile: (path) => xml.find(path) !== undefined,
    identityOf: (file) => xml.get(file).identity ?? xml.get(file).file,
    readXml: (file) => xml.get(file).text,
    readProperties(file) {
      const { values, withheld } = properties.get(file);
      return { values: Object.fromEntries(values), withheld };
    },
    importModule: async (file) => modules.get(file).exports,
  };
}
