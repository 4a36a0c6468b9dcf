import { LRUCache } from 'lru-cache';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import type { CallOptions } from '../model/handlers.js';
import { inStatement, type MappedStatement } from '../model/mapped-statement.js';
import { hasNestedSelects } from '../model/result-map.js';
import type { Settings } from '../model/settings.js';
import type { EffectsOf } from '../model/sql-effects.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import type { Ending, Transaction } from '../transaction/transaction.js';
import { Capture, cellsIn, copyRows, statementKey } from './capture.js';
import type { Region } from './region.js';
import type { Regions } from './regions.js';
import { sharedRead } from './shared-read.js';
import { TransactionChanges } from './transaction-changes.js';

/** The session cache's bound. Each entry counts for some cells beside its own, so there are at most a thousand. */
const MAX_CELLS = 100_000;
const CELLS_PER_ENTRY = 100;

/** A select that may be cached. */
export interface CachedSelect {
  readonly mappedStatement: MappedStatement;
  readonly options: CallOptions;
  /** The caches set these: the one that serves the select, and what waits for its rows. */
  region: Region | undefined;
  capture: Capture | undefined;
}

/** The two ways on from a cache. */
export interface CacheExits<Select> {
  /** After a miss: to the database. */
  fetch(select: Select, statement: Statement): Awaitable<unknown[]>;
  /** After a hit: from rows to objects. */
  build(select: Select, result: StatementResult): Awaitable<unknown[]>;
  /** Whether interceptors may change those objects. */
  readonly editsResults: boolean;
}

export interface CacheRules {
  readonly regions: Regions;
  readonly effectsOf: EffectsOf;
  readonly settings: Pick<Settings, 'cacheEnabled' | 'localCacheScope'>;
}

/** A value that has no key cannot be bound either. */
function keyFor(statement: Statement, mappedStatement: MappedStatement): string {
  try {
    return statementKey(statement);
  } catch (error) {
    throw inStatement(error, mappedStatement);
  }
}

/** Whether the same rows always give the same objects. Nested selects have tables and tenants of their own. */
function resultsAreAlike({ mappedStatement: { resultMaps, originId }, options }: CachedSelect): boolean {
  return !originId && options.offset === undefined && options.limit === undefined && !resultMaps.some(hasNestedSelects);
}

/** One executor's use of caches: its own, and the namespaces'. Both hold rows, so every caller gets objects of its own. */
export class SessionCaches {
  /** The cache of the select whose nested selects are running. Those with none of their own use it. */
  inherited: Region | undefined;
  readonly #rules: CacheRules;
  readonly #transaction: Transaction;
  readonly #hasLocal: boolean;
  #local: LRUCache<string, readonly ResultSet[]> | undefined;
  #clearings = 0;
  #changes: TransactionChanges | undefined;
  /** The caller sent its own BEGIN, so nothing says when its writes commit. */
  #isInOwnTransaction = false;

  constructor(rules: CacheRules, transaction: Transaction) {
    this.#rules = rules;
    this.#transaction = transaction;
    this.#hasLocal = !transaction.mode.isAlone && rules.settings.localCacheScope === 'SESSION';
  }

  clearLocal(): void {
    this.#local = undefined;
    this.#clearings++;
  }

  select<Select extends CachedSelect>(
    call: Select,
    statement: Statement,
    exits: CacheExits<Select>,
  ): Awaitable<unknown[]> {
    const { mappedStatement } = call;
    const { regions, settings } = this.#rules;
    const ownRegion = regions.of(mappedStatement.namespace);
    const region = mappedStatement.useCache && settings.cacheEnabled ? (ownRegion ?? this.inherited) : undefined;
    if (!(region || this.#hasLocal) || !this.#isPlainRead(mappedStatement, statement))
      return exits.fetch(call, statement);

    call.region = region;
    const key = keyFor(statement, mappedStatement);
    const build = (resultSets: readonly ResultSet[]): Awaitable<unknown[]> =>
      exits.build(call, { resultSets: copyRows(resultSets), count: 0 });
    const known = this.#local?.get(key);
    if (known) return build(known);

    const tags = region && this.#tagsOf(mappedStatement, statement, region);
    const capture = new Capture(key, tags !== undefined, MAX_CELLS);
    const clearings = this.#clearings;
    const query = (): Awaitable<unknown[]> => {
      call.capture = capture;
      return andThen(exits.fetch(call, statement), (results) => {
        if (capture.resultSets && capture.built === results && clearings === this.#clearings)
          this.#keep(key, capture.resultSets);
        return results;
      });
    };
    if (!region || !tags) return query();
    return sharedRead({
      region,
      isCounted: region === ownRegion,
      key: regions.keyPrefix + key,
      tags,
      transaction: this.#transaction,
      changes: this.#changesSoFar(),
      capture,
      mayWait: statement.signal === undefined,
      sharedBy:
        region.definition.readOnly && !exits.editsResults && resultsAreAlike(call) ? mappedStatement : undefined,
      build: async (resultSets) => build(resultSets),
      query: async () => query(),
    });
  }

  /** Notes a statement that is about to run. Gives whether `afterWrite` must follow it. */
  beforeStatement(mappedStatement: MappedStatement, statement: Statement): boolean {
    if (this.#isPlainRead(mappedStatement, statement)) return false;
    this.clearLocal();
    const effects = this.#rules.effectsOf(statement.sql);
    if (!this.#transaction.isAutoCommit || !this.#rules.regions.isEmpty)
      this.#changesSoFar().note(mappedStatement, effects);
    if (!this.#transaction.isAutoCommit || !this.#changes) return false;
    this.#isInOwnTransaction ||= effects.beginsTransaction;
    return true;
  }

  /** For a write that has committed by itself, or that may have. */
  afterWrite(): Awaitable<void> {
    const changes = this.#changes;
    if (!this.#isInOwnTransaction) this.#changes = undefined;
    return changes?.bump();
  }

  /** Part of the transaction was undone. */
  afterSavepointRollback(): void {
    this.clearLocal();
    this.#changes?.staged.clear();
  }

  /** As in MyBatis, a session that closes having only read leaves its entries. */
  afterTransaction(ending: Ending): Awaitable<void> {
    const changes = this.#changes;
    this.#changes = undefined;
    this.clearLocal();
    if (!changes || ending === 'rolledBack') return undefined;
    const bumping = ending === 'closed' && changes.hasWritten ? undefined : changes.bump();
    const stores = changes.staged.size > 0 && (ending === 'committed' || (ending === 'closed' && !changes.hasWritten));
    return stores ? andThen(bumping, () => changes.storeStaged()) : bumping;
  }

  #isPlainRead({ affectData, flushCache }: MappedStatement, { type, sql }: Statement): boolean {
    return !affectData && !flushCache && type !== 'CALLABLE' && this.#rules.effectsOf(sql).isPlainRead;
  }

  #changesSoFar(): TransactionChanges {
    this.#changes ??= new TransactionChanges(this.#rules.regions);
    return this.#changes;
  }

  #keep(key: string, resultSets: readonly ResultSet[]): void {
    if (!this.#hasLocal) return;
    this.#local ??= new LRUCache({ maxSize: MAX_CELLS, sizeCalculation: (value) => cellsIn(value) + CELLS_PER_ENTRY });
    this.#local.set(key, resultSets);
  }

  /** What the select's answer depends on; undefined if this transaction must not share it. */
  #tagsOf(mappedStatement: MappedStatement, { sql }: Statement, region: Region): string[] | undefined {
    const { regions, effectsOf } = this.#rules;
    const { isolation = 'READ_COMMITTED' } = this.#transaction.mode.begin ?? {};
    if (isolation !== 'READ_COMMITTED' || this.#isInOwnTransaction) return undefined;
    const { read, declared } = effectsOf(sql);
    const tables = [...read, ...declared, ...mappedStatement.tables].map((table) => regions.tableTag(table));
    const tags = [...new Set([regions.allTag, regions.regionTag(region), ...tables])];
    return this.#changes?.touches(tags) ? undefined : tags;
  }
}
