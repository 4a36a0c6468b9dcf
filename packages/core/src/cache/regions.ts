import { isDeepStrictEqual } from 'node:util';
import { TybatisError, withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperDefinition } from '../model/definitions.js';
import type { Awaitable } from '../support/awaitable.js';
import { LocalVersions } from './local-versions.js';
import { type CacheHost, Region } from './region.js';

const LONGEST_DOUBT_MS = 5 * 60_000;

function distinctBy<T>(items: Iterable<T>, keyOf: (item: T) => unknown): T[] {
  return [...new Map([...items].map((item) => [keyOf(item), item])).values()];
}

/** A configuration's second-level caches, by namespace, and the tags by which writes outdate their entries. */
export class Regions {
  /** Rises whenever the caches may have changed. */
  generation = 0;
  readonly #host: CacheHost;
  readonly #localVersions = new LocalVersions();
  readonly #prefix: string;
  /** By tag, how many writes are on their way to a commit. */
  readonly #unsettled = new Map<string, number>();
  readonly #retired: Region[] = [];
  #byNamespace = new Map<string, Region>();
  /** One for each place where versions are kept. */
  #versionKeepers: Region[] = [];

  constructor(dataSourceId: string, host: CacheHost) {
    this.#host = host;
    this.#prefix = JSON.stringify(dataSourceId);
  }

  get isEmpty(): boolean {
    return this.#versionKeepers.length === 0;
  }

  of(namespace: string): Region | undefined {
    return this.#byNamespace.get(namespace);
  }

  /** Adds the mappers' caches: all of them, or none if one is wrong. */
  link(mappers: readonly MapperDefinition[]): void {
    this.#link(mappers, new Map(this.#byNamespace));
  }

  /** Takes these mappers' caches in place of all others, keeping those that are declared as before. Clears those of `edited`. */
  relink(mappers: readonly MapperDefinition[], edited: readonly string[]): Promise<void> {
    const before = [...this.#byNamespace.values()];
    this.#link(mappers, new Map());
    const kept = new Set([...this.#byNamespace.values()].map(({ cache }) => cache));
    const tags = edited.flatMap((namespace) => this.of(namespace) ?? []).map((region) => this.regionTag(region));
    const clearing = tags.length > 0 ? this.bump(tags) : Promise.resolve();
    // A cache that replaces another may share its connection, so the old ones stay open until the end.
    this.#retired.push(...before.filter(({ cache }) => cache.close && !kept.has(cache)));
    return clearing;
  }

  #link(mappers: readonly MapperDefinition[], regions: Map<string, Region>): void {
    for (const { namespace, cache } of mappers) {
      if (!cache) continue;
      try {
        if (regions.has(namespace)) throw new ConfigurationError(`The namespace '${namespace}' has two caches.`);
        const known = this.of(namespace);
        const isSame =
          known?.namespace === namespace &&
          isDeepStrictEqual({ ...known.definition, location: undefined }, { ...cache, location: undefined });
        regions.set(namespace, isSame ? known : new Region(namespace, cache, this.#host, this.#localVersions));
      } catch (error) {
        throw withContext(error, { location: cache.location });
      }
    }
    const references = new Map(
      mappers.flatMap(({ namespace, cacheRef }) => (cacheRef ? [[namespace, cacheRef] as const] : [])),
    );
    for (const [namespace, reference] of references) {
      let target = reference.namespace;
      for (let steps = 0; !regions.has(target) && steps < references.size; steps++)
        target = references.get(target)?.namespace ?? target;
      const region = regions.get(namespace) ?? regions.get(target);
      if (!region)
        throw new ConfigurationError(`The namespace '${reference.namespace}' has no cache to share.`, reference);
      regions.set(namespace, region);
    }
    this.generation++;
    this.#byNamespace = regions;
    this.#versionKeepers = distinctBy(regions.values(), ({ versions }) => versions);
  }

  /** Case and schema are left out: taking two tables for one costs only a miss. */
  tableTag(table: string): string {
    return `${this.#prefix}t${table
      .slice(table.lastIndexOf('.') + 1)
      .replace(/["`]/g, '')
      .toLowerCase()}`;
  }

  regionTag({ namespace }: Region): string {
    return `${this.#prefix}n${namespace}`;
  }

  /** A tag that every entry has. */
  get allTag(): string {
    return `${this.#prefix}*`;
  }

  /** The start of every key, so that two databases never share an entry. */
  get keyPrefix(): string {
    return this.#prefix;
  }

  /** Outdates the entries that read these tables, or with none all entries. */
  invalidate(tables: readonly string[]): Promise<void> {
    return this.bump(tables.length > 0 ? tables.map((table) => this.tableTag(table)) : [this.allTag]);
  }

  /** Whether a write of one of these is committing, or may still. No cache can then say what they hold. */
  isUnsettled(tags: readonly string[]): boolean {
    return this.#unsettled.size > 0 && tags.some((tag) => this.#unsettled.has(tag));
  }

  /** Runs something that may commit writes, and outdates their tags however it ends. */
  async committing<T>(tags: readonly string[], commit: () => Awaitable<T>): Promise<T> {
    this.#unsettle(tags, 1);
    let isInDoubt = false;
    try {
      return await commit();
    } catch (error) {
      isInDoubt = error instanceof TybatisError && error.mayHaveCommitted;
      throw error;
    } finally {
      if (isInDoubt) await this.#hold(tags);
      await this.bump(tags);
      this.#unsettle(tags, -1);
    }
  }

  /** A write that was given up on may reach the server later, or still be running there. */
  async #hold(tags: readonly string[]): Promise<void> {
    this.#unsettle(tags, 1);
    setTimeout(() => this.#unsettle(tags, -1), LONGEST_DOUBT_MS).unref();
    await Promise.all(
      this.#versionKeepers.map((region) => region.guard(() => region.versions.hold?.(tags, LONGEST_DOUBT_MS))),
    );
  }

  #unsettle(tags: readonly string[], change: 1 | -1): void {
    for (const tag of tags) {
      const count = (this.#unsettled.get(tag) ?? 0) + change;
      if (count > 0) this.#unsettled.set(tag, count);
      else this.#unsettled.delete(tag);
    }
  }

  async bump(tags: readonly string[]): Promise<void> {
    await Promise.all(this.#versionKeepers.map((region) => region.guard(() => region.versions.bump(tags))));
  }

  async close(): Promise<void> {
    await Promise.all(
      distinctBy([...this.#byNamespace.values(), ...this.#retired], ({ cache }) => cache).map((region) =>
        region.guard(() => region.cache.close?.()),
      ),
    );
  }
}
