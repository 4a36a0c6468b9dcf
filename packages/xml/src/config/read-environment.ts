import { ConfigurationError, type DataSource, type Driver, didYouMean, type Environment } from '@tybatis/core';
import { oneOf, propertiesOf, required } from '../document/attributes.js';
import { childOf, childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import type { ConfigNames } from './config-names.js';

export const DRIVERS = [
  {
    module: '@tybatis/driver-sqlite',
    jdbc: ['org.sqlite.JDBC'],
    url: /^(?:(?:jdbc:(?:\w+:)*)?sqlite:|file:|(?![\w+.-]{2,}:))/i,
  },
  { module: '@tybatis/driver-pg', jdbc: ['org.postgresql.Driver'], url: /^(?:jdbc:(?:\w+:)*)?postgres(?:ql)?:/i },
  {
    module: '@tybatis/driver-mysql',
    jdbc: ['com.mysql.cj.jdbc.Driver', 'com.mysql.jdbc.Driver', 'org.mariadb.jdbc.Driver'],
    url: /^(?:jdbc:(?:\w+:)*)?(?:mysql|mariadb):/i,
  },
];

/** Java's logging and tracing drivers, which leave it to the URL to name the real one. */
const WRAPPERS = [
  'com.p6spy.engine.spy.P6SpyDriver',
  'net.sf.log4jdbc.DriverSpy',
  'net.sf.log4jdbc.sql.jdbcapi.DriverSpy',
  'io.opentelemetry.instrumentation.jdbc.OpenTelemetryDriver',
  'io.opentracing.contrib.jdbc.TracingDriver',
];

const BUILT_IN = /^(?:UN)?POOLED$/i;

/** Builds the chosen environment, and no other. `text` is the config file as it was written. */
export async function readEnvironment(
  root: XmlElement,
  { chosen, names, text }: { chosen: string | undefined; names: ConfigNames; text: string },
): Promise<Environment | undefined> {
  const id = chosen ?? childOf(root, 'environments')?.attributes.default;
  if (id === undefined) return undefined;
  const element = environmentNamed(root, id);
  const dataSource = childOf(element, 'dataSource');
  if (!dataSource) throw errorAt(element, `The environment '${id}' needs a <dataSource>.`);
  for (const property of childrenOf(dataSource)) refuseUnset(property, text);
  const manager = childOf(element, 'transactionManager');
  return {
    id,
    transactionManager: manager && oneOf(manager, 'type', ['JDBC', 'MANAGED']),
    dataSource: await within(dataSource, () => createDataSource(dataSource, names)),
  };
}

export function environmentNamed(root: XmlElement, id: string): XmlElement {
  const environments = childOf(root, 'environments');
  const candidates = childrenOf(environments);
  const element = candidates.find(({ attributes }) => attributes.id === id);
  if (element) return element;
  const ids = candidates.map((candidate) => required(candidate, 'id'));
  const advice = didYouMean(id, ids) || ` The file has: ${ids.join(', ') || 'none'}.`;
  throw errorAt(environments ?? root, `There is no environment '${id}'.${advice}`);
}

function refuseUnset(property: XmlElement, text: string): void {
  for (const [placeholder, name = ''] of (property.attributes.value ?? '').matchAll(/\$\{([^{}]+)\}/g)) {
    const needs = `The data source's '${property.attributes.name}' needs '${name}'`;
    if (text.includes(placeholder)) {
      const fix = `Set it as a property or an environment variable, or give a default: \${${name}:default}.`;
      throw errorAt(property, `${needs}, which is not set. ${fix}`);
    }
    // Any other came in with a value, and may be part of a password.
    if (name.startsWith('env.'))
      throw errorAt(property, `${needs}, but only the config file can read the environment.`);
  }
}

async function createDataSource(element: XmlElement, names: ConfigNames): Promise<DataSource> {
  const type = required(element, 'type');
  if (/^JNDI$/i.test(type)) {
    throw new ConfigurationError('JNDI data sources exist only in Java. Use type="POOLED", with a url property.');
  }
  const { driver: _, ...options } = propertiesOf(element);
  const isBuiltIn = BUILT_IN.test(type);
  const name = driverNameOf(element);
  const found = await names.find(name);
  if (!found) {
    const known = isBuiltIn ? DRIVERS.map(({ module }) => module) : ['POOLED', 'UNPOOLED'];
    const what = isBuiltIn ? 'driver' : 'data source type';
    throw new ConfigurationError(`Unknown ${what} '${name}'. Use ${known.join(', ')}, or the module of a driver.`);
  }
  const driver = found.value as Partial<Driver>;
  if (typeof driver.createDataSource !== 'function') {
    throw new ConfigurationError(`'${name}' is not a driver: it has no createDataSource() method.`);
  }
  return driver.createDataSource({ ...options, pooled: !/^UNPOOLED$/i.test(type) });
}

/** The module or the alias of a `<dataSource>`'s driver. */
export function driverNameOf(element: XmlElement): string {
  const type = required(element, 'type');
  if (!BUILT_IN.test(type)) return type;
  const { driver, url } = propertiesOf(element);
  if (driver && !WRAPPERS.includes(driver)) return DRIVERS.find(({ jdbc }) => jdbc.includes(driver))?.module ?? driver;
  if (!url) throw new ConfigurationError("The data source needs a 'url' property.");
  const match = DRIVERS.find((candidate) => candidate.url.test(url.trim()));
  if (match) return match.module;
  throw new ConfigurationError("No built-in driver knows this url's scheme. Name a module in a 'driver' property.");
}
