import type { DataSourceOptions } from '../driver/driver.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { didYouMean } from '../support/did-you-mean.js';
import { splitList } from '../support/split-list.js';
import { LONGEST_TIMER } from '../support/timers.js';
import { parseServerUrl, type ServerAddress, type UrlRules } from './server-address.js';

export interface PoolOptions {
  /** The connections come from the user's own pool. */
  readonly isBorrowed?: boolean;
  readonly maxActive: number;
  readonly maxIdle: number;
  /** These three are in milliseconds. */
  readonly timeToWait: number;
  readonly idleTimeout: number;
  readonly pingAfter: number | undefined;
  /** In milliseconds; none if 0 or undefined. */
  readonly maxLifetime?: number;
  readonly pingQuery: string;
  readonly badConnectionTolerance: number;
}

/** The options that every database server's data source has. */
export interface ServerOptions {
  /** Undefined where the user gave a pool of their own. */
  readonly address: ServerAddress | undefined;
  readonly replicas: readonly ServerAddress[];
  readonly pool: PoolOptions;
  readonly id: string | undefined;
}

const NAMES = [
  'url',
  'username',
  'password',
  'pooled',
  'pool',
  'id',
  'timeZone',
  'replicas',
  'poolMaximumActiveConnections',
  'poolMaximumIdleConnections',
  'poolMaximumLifetime',
  'poolMaximumCheckoutTime',
  'poolMaximumLocalBadConnectionTolerance',
  'poolTimeToWait',
  'poolIdleTimeout',
  'poolPingEnabled',
  'poolPingQuery',
  'poolPingConnectionsNotUsedFor',
];

function count(options: DataSourceOptions, name: string, least = 0): number | undefined {
  if (options[name] === undefined) return undefined;
  const value = /^\d+$/.test(String(options[name])) ? Number(options[name]) : -1;
  if (value >= least && value <= LONGEST_TIMER) return value;
  throw new ConfigurationError(`The data source's ${name} must be a whole number, ${least} or more.`);
}

function readPoolOptions(options: DataSourceOptions): PoolOptions {
  const keepsNone = options.pooled === false || options.pool !== undefined;
  const maxActive = count(options, 'poolMaximumActiveConnections', 1) ?? (keepsNone ? Number.POSITIVE_INFINITY : 10);
  const pings = String(options.poolPingEnabled).toLowerCase() === 'true';
  return {
    isBorrowed: options.pool !== undefined,
    maxActive,
    maxIdle: keepsNone ? 0 : (count(options, 'poolMaximumIdleConnections') ?? maxActive),
    timeToWait: count(options, 'poolTimeToWait', 1) ?? 20_000,
    idleTimeout: count(options, 'poolIdleTimeout', 1) ?? 60_000,
    maxLifetime: count(options, 'poolMaximumLifetime') ?? 1_800_000,
    pingAfter: pings ? (count(options, 'poolPingConnectionsNotUsedFor') ?? 0) : undefined,
    pingQuery: String(options.poolPingQuery ?? 'select 1'),
    badConnectionTolerance: count(options, 'poolMaximumLocalBadConnectionTolerance') ?? 3,
  };
}

/** Reads the URL, the login, the replicas and MyBatis's pool properties. `properties` names the driver's own, which it reads itself. */
export function readServerOptions(
  options: DataSourceOptions,
  rules: UrlRules & { readonly properties: readonly string[] },
): ServerOptions {
  const known = [...NAMES, ...rules.properties];
  const unknown = Object.keys(options).find((name) => options[name] !== undefined && !known.includes(name));
  if (unknown)
    throw new ConfigurationError(`The data source has no property '${unknown}'.${didYouMean(unknown, known)}`);
  if ((options.url === undefined) === (options.pool === undefined)) {
    throw new ConfigurationError('A data source needs either a url or a pool of your own.');
  }

  const text = (name: string): string | undefined => (options[name] === undefined ? undefined : String(options[name]));
  const parse = (url: string): ServerAddress =>
    parseServerUrl(url, rules, { user: text('username'), password: text('password') });
  return {
    address: options.url === undefined ? undefined : parse(options.url),
    replicas: Array.isArray(options.replicas) ? options.replicas.map(parse) : splitList(text('replicas')).map(parse),
    pool: readPoolOptions(options),
    id: text('id'),
  };
}
