import type { ResultSet } from '../driver/result-set.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Configuration } from './configuration.js';

/** A select's rows as the driver gave them, from which each caller's objects are built. Besides JSON it holds bigints and Buffers. */
export interface CacheEntry {
  /** What `CacheVersions.read` said before the rows were read. The entry is used only while it says the same. */
  readonly version: string;
  /** In milliseconds since 1970. */
  readonly storedAt: number;
  readonly resultSets: readonly ResultSet[];
}

/** Where entries are kept. It never has to remove one to be right: outdated entries are recognised, and ignored. */
export interface Cache {
  get(key: string): Awaitable<CacheEntry | undefined>;
  /** `ttl` is the `flushInterval`, in milliseconds. */
  put(key: string, entry: CacheEntry, ttl: number | undefined): Awaitable<void>;
  /** For a cache that several processes share. Without it, only this configuration's writes are known. Read after `open`. */
  readonly versions?: CacheVersions;
  /** Gets the `<property>` elements of its `<cache>`. */
  setProperties?(properties: Record<string, string>): void;
  /** Called at load, for each namespace that declares it. It should connect to nothing yet. */
  open?(context: { readonly configuration: Configuration; readonly namespace: string }): void;
  close?(): Awaitable<void>;
}

/** Tracks when tags last changed. A tag stands for a table or a namespace. */
export interface CacheVersions {
  /**
   * `version` differs from every earlier one once any of the tags has been bumped. `quietFor` is the milliseconds since
   * that last happened, or fewer. Undefined, if that cannot be known now, sends the select to the database.
   */
  read(tags: readonly string[]): Awaitable<{ readonly version: string; readonly quietFor: number } | undefined>;
  /** Called after a write has committed, and awaited before the writer goes on. */
  bump(tags: readonly string[]): Awaitable<void>;
  /** For a write that may still commit: `read` should give undefined for these tags, in every process, for `ms`. */
  hold?(tags: readonly string[], ms: number): Awaitable<void>;
}
