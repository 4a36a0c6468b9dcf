import { LRUCache } from 'lru-cache';
import type { Runtime } from '../config/runtime.js';
import type { Statement } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import type { Call } from '../executor/call.js';
import type { Ending, Transaction } from '../executor/transaction.js';
import { inStatement, type MappedStatement } from '../mapping/mapped-statement.js';
import { hasNestedSelects } from '../mapping/result-map.js';
import { ResultSetHandler, type StatementHandler } from '../plugin/targets.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import { Capture, cellsIn, copyRows, statementKey } from './capture.js';
import type { Region } from './region.js';
import { sharedRead } from './shared-read.js';
import { tableUseOf } from './table-use.js';
import { TransactionChanges } from './transaction-changes.js';

/** The session cache's bound. Each entry counts for some cells beside its own, so there are at most a thousand. */
const MAX_CELLS = 100_000;
const CELLS_PER_ENTRY = 100;

/** A call, with the two ends of a select that may be cached. */
type CachedSelect = Call & Pick<StatementHandler, 'query'> & Pick<ResultSetHandler, 'handleResultSets'>;

/** A value that has no key cannot be bound either. */
function keyFor(statement: Statement, mappedStatement: MappedStatement): string {
  try {
    return statementKey(statement);
  } catch (error) {
    throw inStatement(error, mappedStatement);
  }
}

/** One executor's use of caches: its own, and the namespaces'. Both hold rows, so every caller gets objects of its own. */
export class SessionCaches {
  /** The cache of the select whose nested selects are running. Those with none of their own use it. */
  inherited: Region | undefined;
  readonly #runtime: Runtime;
  readonly #transaction: Transaction;
  readonly #hasLocal: boolean;
  #local: LRUCache<string, readonly ResultSet[]> | undefined;
  #clearings = 0;
  #changes: TransactionChanges | undefined;
  /** The caller sent its own BEGIN, so nothing says when its writes commit. */
  #isInOwnTransaction = false;

  constructor(runtime: Runtime, transaction: Transaction, isSession: boolean) {
    this.#runtime = runtime;
    this.#transaction = transaction;
    this.#hasLocal = isSession && runtime.settings.localCacheScope === 'SESSION';
  }

  clearLocal(): void {
    this.#local = undefined;
    this.#clearings++;
  }

  select(call: CachedSelect, statement: Statement): Awaitable<unknown[]> {
    const { mappedStatement } = call;
    const { regions, settings } = this.#runtime;
    const ownRegion = regions.of(mappedStatement.namespace);
    const region = mappedStatement.useCache && settings.cacheEnabled ? (ownRegion ?? this.inherited) : undefined;
    if (!(region || this.#hasLocal) || !this.#isPlainRead(call, statement)) return call.query(statement);

    call.region = region;
    const key = keyFor(statement, mappedStatement);
    const build = (resultSets: readonly ResultSet[]): Awaitable<unknown[]> =>
      call.handleResultSets({ resultSets: copyRows(resultSets), count: 0 });
    const known = this.#local?.get(key);
    if (known) return build(known);

    const tags = region && this.#tagsOf(call, statement, region);
    const capture = new Capture(key, tags !== undefined, MAX_CELLS);
    const clearings = this.#clearings;
    const query = (): Awaitable<unknown[]> => {
      call.capture = capture;
      return andThen(call.query(statement), (results) => {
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
      sharedBy: region.definition.readOnly && this.#resultsAreAlike(call) ? mappedStatement : undefined,
      build: async (resultSets) => build(resultSets),
      query: async () => query(),
    });
  }

  /** Notes a statement that is about to run. Gives whether `afterWrite` must follow it. */
  beforeStatement(call: Call, statement: Statement): boolean {
    if (this.#isPlainRead(call, statement)) return false;
    this.clearLocal();
    if (!this.#transaction.isAutoCommit || !this.#runtime.regions.isEmpty)
      this.#changesSoFar().note(call.mappedStatement, statement.sql);
    if (!this.#transaction.isAutoCommit || !this.#changes) return false;
    this.#isInOwnTransaction ||= /^\s*(?:begin|start|savepoint|xa|set\s+autocommit)\b/i.test(statement.sql);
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

  #isPlainRead({ mappedStatement: { affectData, flushCache } }: Call, { type, sql }: Statement): boolean {
    return !affectData && !flushCache && type !== 'CALLABLE' && this.#runtime.isPlainRead(sql);
  }

  #changesSoFar(): TransactionChanges {
    this.#changes ??= new TransactionChanges(this.#runtime);
    return this.#changes;
  }

  #keep(key: string, resultSets: readonly ResultSet[]): void {
    if (!this.#hasLocal) return;
    this.#local ??= new LRUCache({ maxSize: MAX_CELLS, sizeCalculation: (value) => cellsIn(value) + CELLS_PER_ENTRY });
    this.#local.set(key, resultSets);
  }

  /** What the select's answer depends on; undefined if this transaction must not share it. */
  #tagsOf({ mappedStatement }: Call, { sql }: Statement, region: Region): string[] | undefined {
    const { regions, dialect } = this.#runtime;
    const { isolation = 'READ_COMMITTED' } = this.#transaction.mode.begin ?? {};
    if (isolation !== 'READ_COMMITTED' || this.#isInOwnTransaction) return undefined;
    const { read, declared } = tableUseOf(sql, dialect.syntax);
    const tables = [...read, ...declared, ...mappedStatement.tables].map((table) => regions.tableTag(table));
    const tags = [...new Set([regions.allTag, regions.regionTag(region), ...tables])];
    return this.#changes?.touches(tags) ? undefined : tags;
  }

  /** Whether the same rows always give the same objects. Nested selects have tables and tenants of their own. */
  #resultsAreAlike({ mappedStatement: { resultMaps, originId }, options }: Call): boolean {
    if (
      originId ||
      options.offset !== undefined ||
      options.limit !== undefined ||
      this.#runtime.interceptors.names(ResultSetHandler)
    )
      return false;
    return !resultMaps.some(hasNestedSelects);
  }
}
