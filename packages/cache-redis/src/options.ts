import { ConfigurationError, didYouMean } from '@tybatis/core';
import type { Cluster, Redis } from 'ioredis';

export type Client = Redis | Cluster;

export interface RedisCacheOptions {
  /** `redis://user:password@host:port/database`, or `rediss://` for TLS. */
  readonly url?: string;
  /** `url` names seed nodes of a Redis Cluster, with commas between them. */
  readonly cluster?: boolean;
  /** Default `tybatis:`. */
  readonly keyPrefix?: string;
  /** Seconds that an entry is kept, where no `flushInterval` is set. Default 600. */
  readonly ttl?: number;
  /** Milliseconds to wait for an answer. Default 250. */
  readonly timeout?: number;
  /** Your own client, in place of `url`. It is never reconfigured or closed. */
  readonly client?: Redis | Cluster;
}

export type Settings = RedisCacheOptions &
  Required<Pick<RedisCacheOptions, 'cluster' | 'keyPrefix' | 'ttl' | 'timeout'>>;

export const DEFAULTS: Settings = { cluster: false, keyPrefix: 'tybatis:', ttl: 600, timeout: 250 };

/** `read` gives undefined for a value that is not what is `expected`. */
interface Rule {
  readonly expected: string;
  read(value: unknown): unknown;
}

const text: Rule = { expected: 'a string', read: (value) => (typeof value === 'string' ? value : undefined) };

function amountOf(unit: string): Rule {
  const longestTimer = 2 ** 31 - 1;
  return {
    expected: `a number of ${unit}, above 0 and up to ${longestTimer}`,
    read(value) {
      const amount = typeof value === 'string' ? Number(value) : value;
      return typeof amount === 'number' && amount > 0 && amount <= longestTimer ? amount : undefined;
    },
  };
}

const RULES = new Map<string, Rule>(
  Object.entries({
    url: text,
    cluster: { expected: 'true or false', read: (value) => [true, false].find((flag) => `${flag}` === String(value)) },
    keyPrefix: text,
    ttl: amountOf('seconds'),
    timeout: amountOf('milliseconds'),
    client: {
      expected: 'an ioredis Redis or Cluster, given in code',
      read: (value) => (typeof (value as Client | null)?.getBuffer === 'function' ? value : undefined),
    },
  } satisfies Record<keyof RedisCacheOptions, Rule>),
);

/** Checks options, or properties, whose values are text. Messages never repeat a value: it may hold a password. */
export function readOptions(given: object): RedisCacheOptions {
  if (typeof given !== 'object' || given === null) {
    throw new ConfigurationError('RedisCache takes an object of options, such as { url }.');
  }
  const options: Record<string, unknown> = {};
  for (const [name, value] of Object.entries(given)) {
    const rule = RULES.get(name);
    if (!rule) {
      const advice = didYouMean(name, RULES.keys()) || ` It has: ${[...RULES.keys()].join(', ')}.`;
      throw new ConfigurationError(`The Redis cache has no property '${name}'.${advice}`);
    }
    if (value === undefined) continue;
    options[name] = rule.read(value);
    if (options[name] === undefined)
      throw new ConfigurationError(`The Redis cache's '${name}' must be ${rule.expected}.`);
  }
  return options;
}
