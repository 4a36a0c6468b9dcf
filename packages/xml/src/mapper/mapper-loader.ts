import { realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { type Configuration, ConfigurationError, mapperNamespace } from '@tybatis/core';
import { rootNameOf } from '../document/parse-xml.js';
import { findFiles, isFile, notFound } from '../resources/files.js';
import { findPackage, isJavaName } from '../resources/find-package.js';
import { MODULE_EXTENSION, type ModuleExport, resolvePackage } from '../resources/modules.js';
import { readXmlText } from '../resources/read-xml-text.js';
import { loadedFiles } from './loaded-files.js';
import { readMapper } from './read-mapper.js';

/** The files and mapper classes that each configuration has been given, so that none is added twice. */
const loadedByConfiguration = new WeakMap<Configuration, Set<string | object>>();

/** Finds mappers from `folders`, and adds them to a configuration. */
export class MapperLoader {
  readonly #loaded: Set<string | object>;

  constructor(
    private readonly configuration: Configuration,
    private readonly folders: readonly string[],
  ) {
    this.#loaded = loadedByConfiguration.get(configuration) ?? new Set();
    loadedByConfiguration.set(configuration, this.#loaded);
  }

  /** Loads a file, a folder or a glob. */
  async loadResource(resource: string | URL): Promise<void> {
    const { files, searched, isExact } = findFiles(resource, this.folders);
    if (isExact) await this.#loadFiles(files);
    else if ((await this.#loadFiles(files, (root) => root !== 'configuration')) === 0) {
      const inPackage = resolvePackage(String(resource), this.folders);
      if (!inPackage) throw notFound(`any mapper file for '${resource}'`, searched);
      await this.#loadFiles([inPackage]);
    }
  }

  async loadPackage(name: string): Promise<void> {
    const { xmlFiles, exports, searched } = await findPackage(name, this.folders);
    const mappers = exports.filter(({ value }) => mapperNamespace(value) !== undefined);
    const count = await this.#loadFiles(xmlFiles, (root) => root === 'mapper');
    if (count + mappers.length === 0) throw notFound(`any mapper in the package '${name}'`, searched);
    for (const mapper of mappers) await this.loadClass(mapper);
  }

  /** Adds a mapper class, and the XML beside its module: its own, and that of the mappers it extends. */
  async loadClass({ value, name, file }: ModuleExport): Promise<void> {
    const namespace = mapperNamespace(value);
    if (namespace === undefined) {
      throw new ConfigurationError(`'${name}' of ${file} is not a mapper. Make it one with @Mapper or defineMapper.`);
    }
    if (this.#loaded.has(value)) return;
    this.#loaded.add(value);
    const bases = [name];
    for (let type = value; type; type = Object.getPrototypeOf(type))
      bases.push(...(mapperNamespace(type)?.split('.').slice(-1) ?? []));
    const siblings = bases.map((base) => join(dirname(file), `${base}.xml`));
    const searched = [...new Set([`${file.replace(MODULE_EXTENSION, '')}.xml`, ...siblings])];
    await this.#loadFiles(searched.filter(isFile), (root) => root !== 'configuration');
    this.configuration.addMapper(value as Parameters<Configuration['addMapper']>[0], { searched });
  }

  /** Loads com/shop/UserMapper.xml for `com.shop.UserMapper`. */
  async loadJavaClass(name: string): Promise<void> {
    const { files, searched } = findFiles(`${isJavaName(name) ? name.replaceAll('.', '/') : name}.xml`, this.folders);
    if (files.length === 0) throw notFound(`an alias, a module or a mapper file for the class '${name}'`, searched);
    await this.#loadFiles(files);
  }

  /** Returns how many of the files are mappers. */
  async #loadFiles(files: readonly string[], isMapper?: (root: string | undefined) => boolean): Promise<number> {
    let count = 0;
    for (const file of files) {
      const identity = realpathSync.native(file);
      if (!this.#loaded.has(identity)) {
        const text = readXmlText(file);
        if (isMapper && !isMapper(rootNameOf(text, file))) continue;
        const definition = await readMapper(text, file, this.configuration);
        // Another call may have loaded it meanwhile.
        if (!this.#loaded.has(identity)) {
          this.configuration.addMapper(definition);
          loadedFiles(this.configuration).push({ file, text, definition });
        }
        this.#loaded.add(identity);
      }
      count++;
    }
    return count;
  }
}
