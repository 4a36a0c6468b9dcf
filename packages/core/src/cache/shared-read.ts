import type { ResultSet } from '../driver/result-set.js';
import type { CacheEntry } from '../model/cache.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Capture } from './capture.js';
import type { Region } from './region.js';
import type { TransactionChanges } from './transaction-changes.js';

export interface SharedRead {
  readonly region: Region;
  /** False for a nested select that only borrows its parent's cache. */
  readonly isCounted: boolean;
  readonly key: string;
  readonly tags: readonly string[];
  readonly transaction: Transaction;
  readonly changes: TransactionChanges;
  readonly capture: Capture;
  /** Whether the caller may wait for another's query. */
  readonly mayWait: boolean;
  /** Set if callers may be given the very same objects: the statement that builds them. */
  readonly sharedBy: object | undefined;
  build(resultSets: readonly ResultSet[]): Promise<unknown[]>;
  query(): Promise<unknown[]>;
}

/** The objects of `readOnly` caches, by the rows they were built from. */
const sharedResults = new WeakMap<readonly ResultSet[], { readonly by: object; readonly results: unknown[] }>();

async function hit(read: SharedRead, resultSets: readonly ResultSet[]): Promise<unknown[]> {
  if (read.isCounted) read.region.statistics.hits++;
  const by = read.sharedBy;
  if (!by) return read.build(resultSets);
  const shared = sharedResults.get(resultSets);
  const results = shared?.by === by ? shared.results : await read.build(resultSets);
  sharedResults.set(resultSets, { by, results });
  return [...results];
}

async function miss(read: SharedRead, version: string): Promise<unknown[]> {
  const { region, key, tags, transaction, changes, capture } = read;
  // What a writer reads may rest on its own triggers' work, so it is not passed on before the commit.
  const leads = region.definition.blocking && !changes.hasWritten && !region.flights.has(key);
  if (leads) {
    const resultSets = new Promise<readonly ResultSet[] | undefined>((resolve) => {
      capture.onRows = resolve;
    });
    region.flights.set(key, { version, resultSets });
  }
  try {
    const results = await read.query();
    const { resultSets, built } = capture;
    if (!resultSets || built !== results) return results;
    if (read.sharedBy) sharedResults.set(resultSets, { by: read.sharedBy, results: [...results] });
    const entry: CacheEntry = { version, storedAt: Date.now(), resultSets };
    if (transaction.isAutoCommit) await region.store(key, tags, entry);
    else changes.stage(key, { region, tags, entry });
    return results;
  } finally {
    capture.onRows?.(undefined);
    if (leads) region.flights.delete(key);
  }
}

/** A select's way through a second-level cache. */
export async function sharedRead(read: SharedRead): Promise<unknown[]> {
  const { region, key, tags, transaction, changes } = read;
  const found = await region.lookUp(key, tags);
  // A transaction may be reading a snapshot from before the last write. It then neither sees the cache nor fills it.
  const isUsable = found !== undefined && found.quietFor > transaction.age;
  if (isUsable) {
    const staged = changes.staged.get(key)?.entry;
    const entry = found.entry ?? (staged?.version === found.version ? staged : undefined);
    if (entry) return hit(read, entry.resultSets);

    const flight = region.flights.get(key);
    // One that holds a connection never waits: the leader might be waiting for that connection, or its locks.
    const resultSets =
      flight?.version === found.version && read.mayWait && !transaction.holdsConnection && (await flight.resultSets);
    if (resultSets) return hit(read, resultSets);
  }
  if (read.isCounted) region.statistics.misses++;
  return isUsable ? miss(read, found.version) : read.query();
}
