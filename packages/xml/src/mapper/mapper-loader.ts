import { type Configuration, ConfigurationError, type MapperClass, mapperNamespace } from '@tybatis/core';
import { importPackage, type ModuleExport } from '../resources/modules.js';
import { notFound, type Origin } from '../resources/source.js';
import {
  exceptConfigs,
  findJavaClass,
  findResource,
  type MapperFile,
  onlyMappers,
  pathsBeside,
} from './find-mappers.js';
import { type Loaded, loadedInto } from './loaded-files.js';
import { readMapper } from './read-mapper.js';

/** Takes what a loader finds, in place of the configuration. */
export interface MapperSink {
  /** By the identity of each file. */
  readonly files: Map<string, string>;
  readonly classes: MapperClass[];
}

/** Finds mappers from an origin, and adds each to a configuration once. */
export class MapperLoader {
  readonly #loaded: Loaded;

  constructor(
    private readonly configuration: Configuration,
    private readonly origin: Origin,
    private readonly sink?: MapperSink,
  ) {
    this.#loaded = loadedInto(configuration);
  }

  /** Loads a file, a folder or a glob. */
  async loadResource(resource: string | URL): Promise<void> {
    const { source, from } = this.origin;
    const { files, searched, isExact } = await findResource(resource, this.origin);
    const repeat = async () => exceptConfigs((await source.findFiles(resource, from)).files, source);
    if (!isExact || this.sink) this.#loaded.searches.push({ searched, repeat });
    await this.#loadFiles(files, !isExact);
  }

  async loadPackage(name: string): Promise<void> {
    const { source, from } = this.origin;
    const { xmlFiles, exports, searched } = await importPackage(name, this.origin);
    const mappers = exports.filter(({ value }) => mapperNamespace(value) !== undefined);
    const files = onlyMappers(xmlFiles, source);
    if (files.length + mappers.length === 0) throw notFound(`any mapper in the package '${name}'`, searched);
    const repeat = async () => onlyMappers((await source.findPackage(name, from)).files, source);
    this.#loaded.searches.push({ searched, repeat });
    await this.#loadFiles(files, true);
    for (const mapper of mappers) await this.loadClass(mapper);
  }

  /** Adds a mapper class, and the XML beside its module. */
  async loadClass(mapper: ModuleExport): Promise<void> {
    const { value, name, file } = mapper;
    if (mapperNamespace(value) === undefined) {
      throw new ConfigurationError(`'${name}' of ${file} is not a mapper. Make it one with @Mapper or defineMapper.`);
    }
    if (this.#loaded.classes.has(value)) return;
    this.#loaded.classes.add(value);
    const { source } = this.origin;
    const searched = pathsBeside(mapper);
    const repeat = async () => exceptConfigs(searched.filter(source.isFile), source);
    this.#loaded.searches.push({ searched, repeat });
    await this.#loadFiles(await repeat(), true);
    if (this.sink) this.sink.classes.push(value as MapperClass);
    else this.configuration.addMapper(value as MapperClass, { searched });
  }

  async loadJavaClass(name: string): Promise<void> {
    await this.#loadFiles(await findJavaClass(name, this.origin), false);
  }

  async #loadFiles(files: readonly MapperFile[], isOptional: boolean): Promise<void> {
    const { source } = this.origin;
    const loaded = this.#loaded.files;
    for (const found of files) {
      const { file } = found;
      const identity = source.identityOf(file);
      if (this.sink) this.sink.files.set(identity, this.sink.files.get(identity) ?? file);
      else if (!loaded.has(identity)) {
        const text = found.text ?? source.readXml(file);
        const definition = await readMapper(text, file, this.configuration, source);
        // Another call may have loaded it meanwhile.
        if (!loaded.has(identity)) {
          this.configuration.addMapper(definition);
          loaded.set(identity, { file, text, definition, isOptional });
        }
      }
      const entry = loaded.get(identity);
      if (entry) entry.isOptional &&= isOptional;
    }
  }
}
