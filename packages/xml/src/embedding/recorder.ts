import { dirname, relative, sep } from 'node:path';
import type { Lookup } from '../embedded/embedded-project.js';
import { fileSystem } from '../file-system/file-system.js';
import type { FoundFiles, Source } from '../resources/source.js';

/** The file system, and a record of its answers for an embedded source to repeat. */
export class Recorder implements Source {
  readonly #folder: string;
  readonly #lookups = new Map<string, Lookup>();
  readonly propertiesFiles = new Map<string, Readonly<Record<string, string>>>();
  readonly isFile = fileSystem.isFile;
  readonly identityOf = fileSystem.identityOf;
  readonly readXml = fileSystem.readXml;
  readonly importModule = fileSystem.importModule;

  constructor(configFile: string) {
    this.#folder = dirname(configFile);
  }

  /** A file's name in the build, which says nothing of the machine that made it. */
  nameOf(file: string): string {
    return relative(this.#folder, file).split(sep).join('/');
  }

  async findFiles(name: string | URL, from: string | undefined): Promise<FoundFiles> {
    const found = await fileSystem.findFiles(name, from);
    this.#record('files', String(name), from, found.files, found.isExact);
    return found;
  }

  async findPackage(name: string, from: string | undefined): Promise<FoundFiles> {
    const found = await fileSystem.findPackage(name, from);
    this.#record('package', name, from, found.files);
    return found;
  }

  findModule(specifier: string, from: string | undefined): string {
    const file = fileSystem.findModule(specifier, from);
    this.#record('module', specifier, from, [file]);
    return file;
  }

  findInstalled(specifier: string, from: string | undefined): string | undefined {
    const file = fileSystem.findInstalled(specifier, from);
    if (file) this.#record('installed', specifier, from, [file]);
    return file;
  }

  readProperties(file: string): ReturnType<Source['readProperties']> {
    const read = fileSystem.readProperties(file);
    this.propertiesFiles.set(file, read.values);
    return read;
  }

  /** The record, with only the files that were kept: a search may have met any XML, such as another config. */
  lookupsOf(kept: ReadonlySet<string>): Lookup[] {
    return [...this.#lookups.values()]
      .map((lookup) => ({ ...lookup, files: lookup.files.filter((file) => kept.has(file)) }))
      .filter(({ kind, files }) => files.length > 0 || kind === 'files' || kind === 'package');
  }

  #record(
    kind: Lookup['kind'],
    name: string,
    from: string | undefined,
    files: readonly string[],
    isExact = false,
  ): void {
    const lookup = { kind, name, from: from && this.nameOf(from), files: files.map((file) => this.nameOf(file)) };
    this.#lookups.set(JSON.stringify([kind, name, from]), isExact ? { ...lookup, isExact } : lookup);
  }
}
