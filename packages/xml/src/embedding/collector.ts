import { dirname } from 'node:path';
import { mapperNamespace, TybatisError } from '@tybatis/core';
import { type FileOptions, mapperNamedBy } from '../config/read-configuration.js';
import { DRIVERS, driverNameOf, environmentNamed } from '../config/read-environment.js';
import { readProperties } from '../config/read-properties.js';
import { CLASS_SETTINGS } from '../config/read-settings.js';
import { propertiesOf, required } from '../document/attributes.js';
import { configGrammar, mapperGrammar } from '../document/grammar.js';
import { parseXml } from '../document/parse-xml.js';
import { childOf, childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { fileSystem } from '../file-system/file-system.js';
import {
  exceptConfigs,
  findJavaClass,
  findResource,
  type MapperFile,
  onlyMappers,
  pathsBeside,
} from '../mapper/find-mappers.js';
import { findReferences } from '../mapper/resolve-names.js';
import { exportsOf, isModuleType, type ModuleExport, namesModule } from '../resources/modules.js';
import { isJavaPackage, isModuleReference, MODULE_EXTENSION } from '../resources/names.js';
import { notFound, type Origin } from '../resources/source.js';
import type { ModuleList } from './module-list.js';
import type { Recorder } from './recorder.js';

/** What the passes over one config gather. */
export interface Collection {
  readonly recorder: Recorder;
  readonly modules: ModuleList;
  /** The text of each mapper file. */
  readonly mappers: Map<string, string>;
  warn(message: string): void;
}

/** A module, and its exports that matter if it could be imported. */
interface Target {
  readonly file: string;
  readonly exports: readonly ModuleExport[] | undefined;
}

const PLACEHOLDER = /\$\{([^{}]*)\}/;

/**
 * Visits every name that loading a config would look up, with one set of properties. It makes no plugin and no data
 * source, which may need values that only the call has.
 */
export class Collector {
  readonly #origin: Origin;
  /** Aliases in lower case, and the modules behind them. */
  readonly #aliases = new Map<string, Target | undefined>();
  readonly #packaged: Target[] = [];
  #properties: Readonly<Record<string, string>> = {};

  constructor(
    private readonly file: string,
    private readonly collection: Collection,
  ) {
    this.#origin = { source: collection.recorder, from: file };
  }

  async collect(options: FileOptions): Promise<void> {
    const { source } = this.#origin;
    const parse = () => parseXml(source.readXml(this.file), { file: this.file, line: 1 }, configGrammar);
    const [written, root] = [parse(), parse()];
    this.#properties = await readProperties(root, options, source);
    const visit = async (section: string, action: (element: XmlElement) => Promise<unknown>): Promise<void> => {
      for (const element of childrenOf(childOf(root, section))) await within(element, () => action(element));
    };

    await visit('typeAliases', (element) => this.#addAlias(element));
    await visit('settings', async (element) => {
      const { name = '', value = '' } = element.attributes;
      if (name === 'logImpl' || (CLASS_SETTINGS.has(name) && isModuleReference(value)))
        await this.#add(element, 'value');
    });
    await visit('typeHandlers', async (element) => {
      if (element.name === 'package') return this.#addPackage(element);
      if (isModuleType(element.attributes.javaType ?? '', this.#origin)) await this.#add(element, 'javaType');
      return this.#add(element, 'handler');
    });
    await visit('plugins', (element) => this.#add(element, 'interceptor'));
    for (const element of ['objectFactory', 'databaseIdProvider'].flatMap((name) => childrenOf(root, name))) {
      await within(element, () => this.#add(element, 'type'));
    }
    await this.#addDrivers(root, written, options.environment);
    await visit('mappers', (element) => this.#addMappers(element));
  }

  /** Adds the module that an attribute names, if it names one. */
  async #add(element: XmlElement, attribute: string): Promise<Target | undefined> {
    const name = required(element, attribute);
    const unset = PLACEHOLDER.exec(name)?.[1];
    if (unset === undefined) return this.#addName(name);
    const { file, line } = element.location;
    this.collection.warn(`${file}:${line}: '${unset}' is not set. If it names a module, give it with --property.`);
    return undefined;
  }

  async #addName(name: string): Promise<Target | undefined> {
    if (this.#aliases.has(name.toLowerCase())) return this.#aliases.get(name.toLowerCase());
    if (!namesModule(name, this.#origin)) return undefined;
    const { file, found } = await this.collection.modules.addReference(name, this.#origin);
    return { file, exports: found && [found] };
  }

  async #addAlias(element: XmlElement): Promise<void> {
    if (element.name === 'package') {
      this.#packaged.push(...(await this.#addPackage(element)).modules);
      return;
    }
    const type = required(element, 'type');
    const mayBeModule = isModuleType(type, this.#origin) || PLACEHOLDER.test(type);
    const target = mayBeModule ? await this.#add(element, 'type') : this.#aliases.get(type.toLowerCase());
    if (element.attributes.alias) this.#aliases.set(element.attributes.alias.toLowerCase(), target);
    else if (target) this.#packaged.push(target);
  }

  async #addPackage(element: XmlElement): Promise<{ files: readonly string[]; modules: Target[] }> {
    const name = this.#known(required(element, 'name'), element);
    const { files, searched } = await this.#origin.source.findPackage(name, this.file);
    if (files.length === 0 && !isJavaPackage(name)) throw notFound(`anything in the package '${name}'`, searched);
    const modules: Target[] = [];
    for (const file of files.filter((each) => MODULE_EXTENSION.test(each))) {
      const loads = await this.collection.modules.addFile(file);
      modules.push({ file, exports: loads ? await exportsOf(file, fileSystem) : undefined });
    }
    return { files, modules };
  }

  /** A driver that a property decides may be any that is installed. One that only other environments need may be missing. */
  async #addDrivers(root: XmlElement, written: XmlElement, chosen: string | undefined): Promise<void> {
    const environments = childOf(root, 'environments');
    const only = chosen === undefined ? undefined : environmentNamed(root, chosen);
    for (const [i, environment] of childrenOf(environments).entries()) {
      const dataSource = childOf(environment, 'dataSource');
      const asWritten = childOf(childrenOf(childOf(written, 'environments'))[i], 'dataSource');
      if (!dataSource || !asWritten || (only && only !== environment)) continue;
      const { driver, url = '' } = propertiesOf(asWritten);
      const deciding = `${asWritten.attributes.type} ${driver || url.replace(/\/\/.*/s, '')}`;
      const isOpen = PLACEHOLDER.test(deciding);
      const failures: unknown[] = [];
      // Ours come first, so that the order does not depend on this machine's url.
      const names = [
        ...(isOpen ? DRIVERS : []).map(
          ({ module }) =>
            () =>
              module,
        ),
        () => driverNameOf(dataSource),
      ];
      let count = 0;
      for (const name of names) {
        try {
          await within(dataSource, () => this.#addName(name()));
          count++;
        } catch (error) {
          if (!(error instanceof TybatisError)) throw error;
          failures.push(error);
        }
      }
      if (count > 0) continue;
      const failure = isOpen ? errorAt(dataSource, 'No driver is installed for this data source.') : failures[0];
      const { id } = environment.attributes;
      if (only || id === environments?.attributes.default) throw failure;
      this.collection.warn(`The environment '${id}' is left without its driver. ${(failure as Error).message}`);
    }
  }

  async #addMappers(element: XmlElement): Promise<void> {
    if (element.name === 'package') {
      const { files, modules } = await this.#addPackage(element);
      await this.#addFiles(onlyMappers(files, fileSystem));
      for (const target of modules) await this.#addFilesBeside(target);
      return;
    }
    const { resource, className } = mapperNamedBy(element);
    if (className === undefined) {
      return this.#addFiles((await findResource(this.#known(resource, element), this.#origin)).files);
    }
    const target = await this.#addName(this.#known(className, element));
    if (target) return this.#addFilesBeside(target);
    // An alias that a class gave itself, or else a Java class.
    const isAlias = ({ exports }: Target) => exports?.some(({ value }) => mapperNamespace(value) !== undefined) ?? true;
    const candidates = this.#packaged.filter(isAlias);
    for (const candidate of candidates) await this.#addFilesBeside(candidate);
    const files = await findJavaClass(className, this.#origin).catch((error) => {
      if (candidates.length === 0) throw error;
      return [];
    });
    await this.#addFiles(files);
  }

  /** Of a module that could not be imported, any mapper file in its folder may be the one. */
  async #addFilesBeside({ file, exports }: Target): Promise<void> {
    if (!exports) {
      const { files } = await fileSystem.findFiles('*.xml', file);
      return this.#addFiles(
        onlyMappers(
          files.filter((each) => dirname(each) === dirname(file)),
          fileSystem,
        ),
      );
    }
    const paths = exports.filter(({ value }) => mapperNamespace(value) !== undefined).flatMap(pathsBeside);
    await this.#addFiles(exceptConfigs(paths.filter(fileSystem.isFile), fileSystem));
  }

  async #addFiles(files: readonly MapperFile[]): Promise<void> {
    const { recorder, modules, mappers } = this.collection;
    const names = {
      properties: this.#properties,
      resolveAlias: (name: string) => (this.#aliases.has(name.toLowerCase()) ? {} : undefined),
    };
    for (const { file, text = recorder.readXml(file) } of files) {
      mappers.set(file, text);
      const root = parseXml(text, { file, line: 1 }, mapperGrammar);
      for (const [name, node] of findReferences(root, names, recorder).modules) {
        await within(node, () => modules.addReference(this.#known(name, node), { source: recorder, from: file }));
      }
    }
  }

  #known(name: string, node: Parameters<typeof errorAt>[0]): string {
    const unset = PLACEHOLDER.exec(name)?.[1];
    if (unset === undefined) return name;
    throw errorAt(node, `'${unset}' decides what is embedded, so the build needs it: --property ${unset}=VALUE.`);
  }
}
