import type { ResultSet } from '../driver/result-set.js';
import { TimeoutError } from '../errors/database-errors.js';
import type { CacheEntry } from '../model/cache.js';
import { timeLimit, waitWithin } from '../support/wait-limit.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Capture } from './capture.js';
import type { Flight, Region } from './region.js';

const MAX_STAGED = 1024;

export interface Staged {
  readonly region: Region;
  readonly tags: readonly string[];
  readonly entry: CacheEntry;
}

export interface SharedRead {
  readonly region: Region;
  /** False for a nested select that only borrows its parent's cache. */
  readonly isCounted: boolean;
  readonly key: string;
  readonly tags: readonly string[];
  readonly transaction: Transaction;
  /** The entries that the transaction will add if it commits. */
  readonly staged: Map<string, Staged>;
  /** In seconds: the statement's. */
  readonly timeout: number | undefined;
  /** Whether the cache may serve or keep the select, as things stand now. */
  isAllowed(): boolean;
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
  const { region, key, tags, transaction, staged, capture } = read;
  const leads = region.definition.blocking && !region.flights.has(key);
  if (leads) {
    const resultSets = new Promise<readonly ResultSet[] | undefined>((resolve) => {
      capture.onRows = (rows) => resolve(read.isAllowed() ? rows : undefined);
    });
    region.flights.set(key, { version, resultSets });
  }
  try {
    const results = await read.query();
    const { resultSets, built } = capture;
    if (!resultSets || built !== results || !read.isAllowed()) return results;
    if (read.sharedBy) sharedResults.set(resultSets, { by: read.sharedBy, results: [...results] });
    const entry: CacheEntry = { version, storedAt: Date.now(), resultSets };
    if (transaction.isAutoCommit) await region.store(key, tags, entry, read.timeout);
    else if (staged.size < MAX_STAGED) staged.set(key, { region, tags, entry });
    return results;
  } finally {
    capture.onRows?.(undefined);
    if (leads) region.flights.delete(key);
  }
}

function awaitFlight({ resultSets }: Flight, timeout: number | undefined): Flight['resultSets'] {
  const late = (): Error =>
    new TimeoutError(`Waited its timeout of ${timeout} s for another caller's query, in a blocking cache.`);
  return timeout ? waitWithin(resultSets, timeLimit(timeout, late)) : resultSets;
}

/** A select's way through a second-level cache. */
export async function sharedRead(read: SharedRead): Promise<unknown[]> {
  const { region, key, tags, transaction, timeout } = read;
  const found = await region.lookUp(key, tags, timeout);
  // A transaction may be reading a snapshot from before the last write. It then neither sees the cache nor fills it.
  const isUsable = found !== undefined && found.quietFor > transaction.age && read.isAllowed();
  if (isUsable) {
    const staged = read.staged.get(key)?.entry;
    const entry = found.entry ?? (staged?.version === found.version ? staged : undefined);
    if (entry) return hit(read, entry.resultSets);

    const flight = region.flights.get(key);
    // One that holds a connection never waits: the leader might be waiting for that connection, or its locks.
    const resultSets =
      flight?.version === found.version &&
      read.mayWait &&
      !transaction.holdsConnection &&
      (await awaitFlight(flight, timeout));
    if (resultSets) return hit(read, resultSets);
  }
  if (read.isCounted) region.statistics.misses++;
  return isUsable ? miss(read, found.version) : read.query();
}
