import { randomUUID } from 'node:crypto';
import type { CacheVersions } from '../model/cache.js';

const MAX_TAGS = 10_000;

interface Bump {
  readonly count: number;
  readonly at: number;
}

/** The versions of one configuration's tags, for caches that share none. */
export class LocalVersions implements CacheVersions {
  /** Keeps a store that outlives the process from serving what another process put there. */
  readonly #epoch = randomUUID();
  readonly #bumps = new Map<string, Bump>();
  /** Stands for every tag that is not in the map. */
  #oldest: Bump = { count: 0, at: Number.NEGATIVE_INFINITY };
  #count = 0;

  read(tags: readonly string[]): { version: string; quietFor: number } {
    let latest = this.#oldest;
    for (const tag of tags) {
      const bump = this.#bumps.get(tag);
      if (bump && bump.count > latest.count) latest = bump;
    }
    return { version: `${this.#epoch}:${latest.count}`, quietFor: performance.now() - latest.at };
  }

  bump(tags: readonly string[]): void {
    const bump = { count: ++this.#count, at: performance.now() };
    for (const tag of tags) this.#bumps.set(tag, bump);
    if (this.#bumps.size <= MAX_TAGS) return;
    this.#bumps.clear();
    this.#oldest = bump;
  }
}
