import { LRUCache } from 'lru-cache';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { Cache, CacheEntry } from '../model/cache.js';

const DEFAULT_SIZE = 1024;

/** The built-in cache. JavaScript has no soft references, so SOFT and WEAK are bounded as LRU is. */
export class MemoryCache implements Cache {
  readonly #entries: LRUCache<string, CacheEntry>;
  readonly #isFifo: boolean;

  constructor(eviction = 'LRU', size = DEFAULT_SIZE) {
    const policy = /^(?:org\.apache\.ibatis\.cache\.decorators\.)?(LRU|FIFO|SOFT|WEAK)(?:Cache)?$/i.exec(eviction)?.[1];
    if (!policy) throw new ConfigurationError(`The eviction '${eviction}' is not one of LRU, FIFO, SOFT and WEAK.`);
    if (!Number.isInteger(size) || size < 1)
      throw new ConfigurationError("A cache's size must be a whole number, 1 or more.");
    this.#isFifo = policy.toUpperCase() === 'FIFO';
    // Unlike `max`, `maxSize` allocates nothing ahead.
    this.#entries = new LRUCache({ maxSize: size, sizeCalculation: () => 1 });
  }

  get(key: string): CacheEntry | undefined {
    return this.#isFifo ? this.#entries.peek(key) : this.#entries.get(key);
  }

  put(key: string, entry: CacheEntry): void {
    this.#entries.set(key, entry);
  }
}
