import { Configuration, type Interceptor, type Logger, type ObjectFactory } from '@tybatis/core';
import { required } from '../document/attributes.js';
import { configGrammar } from '../document/grammar.js';
import { parseXml } from '../document/parse-xml.js';
import { childOf, childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { MapperLoader, type MapperSink } from '../mapper/mapper-loader.js';
import { parseScript } from '../mapper/parse-script.js';
import { fileUrl } from '../resources/names.js';
import type { Source } from '../resources/source.js';
import { ConfigNames } from './config-names.js';
import { readDatabaseId } from './read-database-id.js';
import { readEnvironment } from './read-environment.js';
import { readProperties } from './read-properties.js';
import { applySettings, readLogger } from './read-settings.js';
import { readTypeHandlers } from './read-type-handlers.js';

export interface FileOptions {
  /** The id of the `<environment>` to use in place of the file's default. */
  readonly environment?: string;
  /** These win over the file's own properties. */
  readonly properties?: Readonly<Record<string, string>>;
  /** This wins over the `logImpl` setting. */
  readonly logger?: Logger;
}

/** Reads a config file and the mappers that it names. With a `sink`, those go there and not into the configuration. */
export async function readConfiguration(
  file: string,
  source: Source,
  options: FileOptions,
  sink?: MapperSink,
): Promise<Configuration> {
  const text = source.readXml(file);
  const root = parseXml(text, { file, line: 1 }, configGrammar);
  const section = (name: string) => childOf(root, name);
  const properties = await readProperties(root, options, source);
  const names = new ConfigNames({ source, from: file });
  await names.readAliases(section('typeAliases'));

  const environment = await readEnvironment(root, { chosen: options.environment, names, text });
  const objectFactory = section('objectFactory');
  const configuration = new Configuration({
    environment,
    properties,
    parseScript,
    databaseId: await readDatabaseId(section('databaseIdProvider'), environment?.dataSource, names),
    logger: options.logger ?? (await readLogger(section('settings'), names)),
    objectFactory: objectFactory && (await names.instantiate<ObjectFactory>(objectFactory, 'type', 'create')),
  });

  for (const { name, type, element } of names.aliases) {
    await within(element, () => configuration.addTypeAlias(name, type));
  }
  await applySettings(section('settings'), configuration, names);
  for (const element of [section('objectWrapperFactory'), section('reflectorFactory')]) {
    if (!element) continue;
    const place = `${file}:${element.location.line}`;
    configuration.logger.warn({}, `<${element.name}> has no meaning in JavaScript, and is ignored (at ${place})`);
  }
  for (const element of childrenOf(section('typeHandlers'))) {
    await within(element, () => readTypeHandlers(element, configuration, names));
  }
  for (const element of childrenOf(section('plugins'))) {
    const interceptor = await names.instantiate<Interceptor>(element, 'interceptor', 'intercept');
    await within(element, () => configuration.addInterceptor(interceptor));
  }
  const loader = new MapperLoader(configuration, names.origin, sink);
  for (const element of childrenOf(section('mappers'))) await within(element, () => load(element, loader, names));
  return configuration;
}

async function load(element: XmlElement, loader: MapperLoader, names: ConfigNames): Promise<void> {
  if (element.name === 'package') return loader.loadPackage(required(element, 'name'));
  const { resource, className } = mapperNamedBy(element);
  if (className === undefined) return loader.loadResource(resource);
  const found = await names.find(className);
  return found ? loader.loadClass(found) : loader.loadJavaClass(className);
}

export function mapperNamedBy(
  element: XmlElement,
): { resource: string; className?: undefined } | { resource?: undefined; className: string } {
  const { resource, url, class: className } = element.attributes;
  if ([resource, url, className].filter(Boolean).length !== 1) {
    throw errorAt(element, "<mapper> takes exactly one of 'resource', 'url' and 'class'.");
  }
  return className ? { className } : { resource: resource || fileUrl(required(element, 'url')) };
}
