import type { ResultSet } from '../driver/result-set.js';
import { TimeoutError } from '../errors/database-errors.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { Cache, CacheEntry, CacheVersions } from '../model/cache.js';
import type { CacheDefinition } from '../model/definitions.js';
import type { Warn } from '../model/logger.js';
import type { Awaitable } from '../support/awaitable.js';
import { promised } from '../support/awaitable.js';
import { timeLimit, waitWithin } from '../support/wait-limit.js';
import { MemoryCache } from './memory-cache.js';

const LONGEST_WAIT_SECONDS = 20;

export interface Lookup {
  /** Undefined on a miss. */
  readonly entry: CacheEntry | undefined;
  readonly version: string;
  readonly quietFor: number;
}

/** A miss that is being read, under `blocking`. It gives undefined if that fails. */
export interface Flight {
  readonly version: string;
  readonly resultSets: Promise<readonly ResultSet[] | undefined>;
}

/** What the `<cache>`s of one configuration need of it. */
export interface CacheHost {
  resolveAlias(name: string): object | undefined;
  open(cache: Cache, namespace: string): void;
  readonly warn: Warn;
  /** `defaultStatementTimeout`. */
  timeout(): number | undefined;
}

function createCache({ type = 'PERPETUAL', eviction, size, properties = {} }: CacheDefinition, host: CacheHost): Cache {
  const resolved = typeof type === 'string' ? (host.resolveAlias(type) ?? type) : type;
  if (typeof resolved === 'string') {
    if (!/^PERPETUAL$|^org\.apache\.ibatis\..*\.PerpetualCache$/i.test(resolved)) {
      throw new ConfigurationError(
        `The cache '${resolved}' is not registered. Give it a <typeAlias>, or name its module.`,
      );
    }
    return new MemoryCache(eviction, size);
  }
  const cache: Cache = typeof resolved === 'function' ? Reflect.construct(resolved, []) : resolved;
  if (typeof cache.get !== 'function' || typeof cache.put !== 'function')
    throw new ConfigurationError('A cache needs get and put methods.');
  cache.setProperties?.({ ...properties });
  return cache;
}

/** One `<cache>`. A cache that fails or hangs is logged, and counts as empty. */
export class Region {
  readonly namespace: string;
  readonly definition: CacheDefinition;
  readonly cache: Cache;
  readonly versions: CacheVersions;
  readonly statistics = { hits: 0, misses: 0 };
  readonly flights = new Map<string, Flight>();
  readonly #host: CacheHost;
  #isAwake = false;

  constructor(namespace: string, definition: CacheDefinition, host: CacheHost, localVersions: CacheVersions) {
    if (definition.flushInterval !== undefined && !(definition.flushInterval > 0)) {
      throw new ConfigurationError("A cache's flushInterval must be more than 0.");
    }
    this.namespace = namespace;
    this.definition = definition;
    this.#host = host;
    this.cache = createCache(definition, host);
    host.open(this.cache, namespace);
    this.versions = this.cache.versions ?? localVersions;
  }

  /** A shared cache is reached at its namespace's first select, cached or not, so that a wrong address shows early. */
  wake(): void {
    if (this.#isAwake) return;
    this.#isAwake = true;
    void this.guard(() => this.cache.versions?.read([]));
  }

  /** Undefined if the cache cannot be used now. */
  async lookUp(key: string, tags: readonly string[], timeout: number | undefined): Promise<Lookup | undefined> {
    this.#isAwake = true;
    const [entry, state] =
      (await this.guard(() => Promise.all([this.cache.get(key), this.versions.read(tags)]), timeout)) ?? [];
    if (!state) return undefined;
    const { flushInterval = Number.POSITIVE_INFINITY } = this.definition;
    const isCurrent = entry?.version === state.version && Date.now() - entry.storedAt < flushInterval;
    return { entry: isCurrent ? entry : undefined, version: state.version, quietFor: state.quietFor };
  }

  async store(key: string, tags: readonly string[], entry: CacheEntry, timeout?: number): Promise<void> {
    await this.guard(async () => {
      // An outdated entry would never be used, but it would take the place of a good one.
      if ((await this.versions.read(tags))?.version === entry.version)
        await this.cache.put(key, entry, this.definition.flushInterval);
    }, timeout);
  }

  /** `timeout` is in seconds. */
  async guard<T>(
    work: () => Awaitable<T>,
    timeout = this.#host.timeout() ?? LONGEST_WAIT_SECONDS,
  ): Promise<T | undefined> {
    try {
      if (this.cache instanceof MemoryCache) return await work();
      return await waitWithin(
        promised(work),
        timeLimit(timeout, () => new TimeoutError(`It gave no answer in ${timeout} s.`)),
      );
    } catch (err) {
      this.#host.warn({ err }, `The cache of ${this.namespace} failed, and was passed over.`);
      return undefined;
    }
  }
}
