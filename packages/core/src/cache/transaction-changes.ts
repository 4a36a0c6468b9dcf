import type { CacheEntry } from '../model/cache.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { SqlEffects } from '../model/sql-effects.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Region } from './region.js';
import type { Regions } from './regions.js';

const MAX_STAGED = 1024;

interface Staged {
  readonly region: Region;
  readonly tags: readonly string[];
  readonly entry: CacheEntry;
}

/** What a transaction will do to the second-level caches if it commits: the tags it outdates, and the entries it adds. */
export class TransactionChanges {
  readonly staged = new Map<string, Staged>();
  hasWritten = false;
  readonly #regions: Regions;
  /** What it has written, and so must not read from a cache. */
  readonly #dirty = new Set<string>();
  readonly #toBump = new Set<string>();
  #hasUntrackedWrites = false;

  constructor(regions: Regions) {
    this.#regions = regions;
  }

  /** Notes a statement that is not a plain read, or that flushes. */
  note(
    { namespace, flushCache, affectData, tables }: MappedStatement,
    { written, declared, isUnderstood }: SqlEffects,
  ): void {
    const regions = this.#regions;
    if (regions.isEmpty) {
      this.#hasUntrackedWrites = true;
      return;
    }
    const writes = affectData || written.length > 0 || !isUnderstood;
    const tags = writes ? [...written, ...declared, ...tables].map((table) => regions.tableTag(table)) : [];
    const region = regions.of(namespace);
    if (region && (flushCache || written.length > 0)) tags.push(regions.regionTag(region));

    this.hasWritten ||= writes;
    if (!isUnderstood) this.#dirty.add(regions.allTag);
    for (const tag of tags) this.#dirty.add(tag);
    // A write that says flushCache="false" asks that others keep their entries.
    if (flushCache || !affectData) for (const tag of tags) this.#toBump.add(tag);
  }

  touches(tags: readonly string[]): boolean {
    return this.#hasUntrackedWrites || tags.some((tag) => this.#dirty.has(tag));
  }

  stage(key: string, staged: Staged): void {
    if (this.staged.size < MAX_STAGED) this.staged.set(key, staged);
  }

  /** Outdates what was written. */
  bump(): Awaitable<void> {
    const regions = this.#regions;
    // The first cache may have been added since the write, by a mapper that was asked for late.
    const tags = this.#hasUntrackedWrites ? [regions.allTag] : [...this.#toBump];
    return tags.length > 0 && !regions.isEmpty ? regions.bump(tags) : undefined;
  }

  async storeStaged(): Promise<void> {
    await Promise.all([...this.staged].map(([key, { region, tags, entry }]) => region.store(key, tags, entry)));
  }
}
