import { existsSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { ConfigurationError, type DataSource, type Driver, substituteProperties } from '@tybatis/core';

export type Database = 'mysql' | 'pg' | 'sqlite';

export interface ConnectOptions {
  /** JDBC or plain, for MySQL, MariaDB, PostgreSQL or SQLite. It replaces the application's address and login. */
  readonly url?: string;
  readonly username?: string;
  readonly password?: string;
  /** More options for the driver, such as `timeZone` or `poolMaximumActiveConnections`. */
  readonly dataSource?: Readonly<Record<string, unknown>>;
}

/** What the Java application said of its data source. */
export interface Address {
  /** `${NAME}` and `${NAME:default}` in it are read from the environment. */
  readonly url?: string;
  readonly username?: string;
  readonly needsPassword?: boolean;
  /** Java's driver for SQLite stores dates as milliseconds, which do not compare with text. A URL's `date_class` wins. */
  readonly dateClass?: 'INTEGER';
  /** MySQL's Connector/J lets a function's name be a table's too, as in `insert into position (id)`. */
  readonly ignoreSpace?: false;
  /** The environment variables for each part. The first that is set counts. */
  readonly variables: Readonly<Record<'url' | 'username' | 'password', readonly string[]>>;
  /** Each driver, or the module to import when a URL needs it. */
  readonly drivers: Readonly<Record<Database, Driver | string>>;
}

const fromEnvironment = (names: readonly string[]): string | undefined =>
  names.map((name) => process.env[name]).find((value) => value !== undefined);

function loginOf(address: Address, options: ConnectOptions): { url: string; username?: string; password?: string } {
  if (options.url !== undefined) return { url: options.url, username: options.username, password: options.password };
  const { variables } = address;
  const username = options.username ?? fromEnvironment(variables.username);
  const password = options.password ?? fromEnvironment(variables.password);
  const given = fromEnvironment(variables.url);
  if (given) return { url: given, username, password };
  if (address.url === undefined)
    throw new ConfigurationError(`Give open() a url, or set ${variables.url.join(' or ')}.`);
  const unset = [...address.url.matchAll(/\$\{(\w+)\}/g)].find(([, name = '']) => process.env[name] === undefined);
  if (unset) throw new ConfigurationError(`The application's URL needs ${unset[1]}. Set it, or give open() a url.`);
  if (address.needsPassword && password === undefined)
    throw new ConfigurationError(`Give open() a url or a password, or set ${variables.password.join(' or ')}.`);
  const url = substituteProperties(address.url, {}, (name) => process.env[name]);
  return { url, username: username ?? address.username, password };
}

function databaseOf(url: string): Database {
  const scheme = /^(?:jdbc:(?:(?:p6spy|log4jdbc|log4):)?)?([\w+.-]{2,}):/i.exec(url.trim())?.[1]?.toLowerCase();
  if (scheme === 'mysql' || scheme === 'mariadb') return 'mysql';
  if (scheme === 'postgres' || scheme === 'postgresql') return 'pg';
  if (url.trim() !== '' && (scheme === undefined || scheme === 'sqlite' || scheme === 'file')) return 'sqlite';
  throw new ConfigurationError('The url must be for MySQL, MariaDB, PostgreSQL or SQLite.');
}

async function importDriver(module: string): Promise<Driver> {
  try {
    return (await import(module)).default;
  } catch (cause) {
    throw new ConfigurationError(`This url needs ${module}, which did not load. Is it installed?`, { cause });
  }
}

export async function connect(
  address: Address,
  options: ConnectOptions,
): Promise<{ dataSource: DataSource; database: Database }> {
  const { url, ...login } = loginOf(address, options);
  const database = databaseOf(url);
  const named = address.drivers[database];
  const driver = typeof named === 'string' ? await importDriver(named) : named;
  const sqlite = address.dateClass && !/[?&]date_?class=/i.test(url) ? { dateClass: address.dateClass } : {};
  const spaces = address.ignoreSpace === false && !/[?&]ignoreSpace=/i.test(url) ? { ignoreSpace: false } : {};
  // Java code may tell an upsert's update from its insert by the count of 2.
  const own = { mysql: { ...login, ...spaces, upsertCount: 'JDBC' }, pg: login, sqlite }[database];
  return { dataSource: await driver.createDataSource({ url, ...own, ...options.dataSource }), database };
}

/** A mapper file's path below `resources`, with the databases that it is for if it is not for all. */
export type MapperFile = string | readonly [path: string, ...databases: Database[]];

/** `resources` is beside the module at `from` or, once that is compiled, in a folder above it. */
export function findResources(from: string, files: readonly MapperFile[], database: Database): string[] {
  const paths = files.flatMap((file) => (typeof file === 'string' ? file : file.includes(database, 1) ? file[0] : []));
  if (paths.length === 0) return [];
  for (let folder = new URL('.', from); ; folder = new URL('..', folder)) {
    const found = paths.map((path) => `${fileURLToPath(folder)}resources/${path}`);
    if (found.some((path) => existsSync(path))) return found;
    if (folder.href === new URL('..', folder).href)
      throw new ConfigurationError(`There is no resources/${paths[0]} beside or above ${fileURLToPath(from)}.`);
  }
}

/** A property that holds a secret. While it is unset, a statement that splices it fails, and names the variable. */
export function secret(variable: string): string {
  return process.env[variable] ?? `\${@UnsetEnvironmentVariable.${variable}@value}`;
}
