import type { SqlEffects } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import type { Statement, StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import type { CallOptions } from '../model/handlers.js';
import { inStatement, type MappedStatement } from '../model/mapped-statement.js';
import { hasNestedSelects } from '../model/result-map.js';
import type { Settings } from '../model/settings.js';
import type { EffectsOf } from '../model/sql-effects.js';
import { type Awaitable, andThen } from '../support/awaitable.js';
import { endOfTick } from '../support/end-of-tick.js';
import type { Transaction } from '../transaction/transaction.js';
import type { Ending, TransactionListener } from '../transaction/transaction-mode.js';
import { Capture, cellsIn, copyRows, statementKey } from './capture.js';
import type { Region } from './region.js';
import type { Regions } from './regions.js';
import type { Staged } from './shared-read.js';
import { sharedRead } from './shared-read.js';

/** The session cache's bound. Each entry counts for some cells beside its own, so there are at most a thousand. */
const MAX_CELLS = 100_000;
const CELLS_PER_ENTRY = 100;

/** A select that may be cached. */
export interface CachedSelect {
  readonly mappedStatement: MappedStatement;
  readonly options: CallOptions;
  /** Its SQL before any interceptor, where tables have the names that the mappers use. */
  readonly renderedSql: string;
  /** For a nested select: the cache of the one that it serves, which it uses if it has none. */
  readonly inherited: Region | undefined;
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
  readonly mayKeepUndoneWrites: boolean;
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

function isRead({ affectData, flushCache }: MappedStatement, { type }: Statement, effects: SqlEffects): boolean {
  return effects.isRead && !affectData && !flushCache && type !== 'CALLABLE';
}

/** Text that a date type reads as the present. */
function meansNow(value: unknown): boolean {
  return typeof value === 'string' && value.length < 12 && /^\s*(?:now|today|tomorrow|yesterday)\s*$/i.test(value);
}

/** Whether the same rows always give the same objects. Nested selects have tables and tenants of their own. */
function resultsAreAlike({ mappedStatement: { resultMaps, originId, onBuilt }, options }: CachedSelect): boolean {
  return (
    !originId &&
    !onBuilt &&
    options.offset === undefined &&
    options.limit === undefined &&
    !resultMaps.some(hasNestedSelects)
  );
}

/** One executor's use of caches: its own, and the namespaces'. Both hold rows, so every caller gets objects of its own. */
export class SessionCaches implements TransactionListener {
  readonly #rules: CacheRules;
  readonly #transaction: Transaction;
  readonly #hasLocal: boolean;
  #local: LRUCache<string, readonly ResultSet[]> | undefined;
  /** The keys of the selects that were started since the connection was last idle. */
  #asked: Set<string> | undefined;
  #clearings = 0;
  readonly #staged = new Map<string, Staged>();
  /** The tags of what has been written since the last commit that is known. */
  readonly #written = new Set<string>();
  #hasWritten = false;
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
    const region = mappedStatement.useCache && settings.cacheEnabled ? (ownRegion ?? call.inherited) : undefined;
    if (!(region || this.#hasLocal)) return exits.fetch(call, statement);
    const effects = this.#rules.effectsOf(statement.sql);
    if (!effects.isPure || !isRead(mappedStatement, statement, effects) || statement.values.some(meansNow)) {
      region?.wake();
      return exits.fetch(call, statement);
    }

    call.region = region;
    const key = keyFor(statement, mappedStatement);
    const build = (resultSets: readonly ResultSet[]): Awaitable<unknown[]> =>
      exits.build(call, { resultSets: copyRows(resultSets), count: 0 });
    const known = this.#local?.get(key);
    if (known) return build(known);
    if (this.#isBeingAsked(mappedStatement, key))
      return this.#transaction
        .answered()
        .then(endOfTick)
        .then(() => this.select(call, statement, exits));

    const tags =
      region && this.#transaction.readsAsAnyone(effects.reads) ? this.#tagsRead(call, effects, region) : undefined;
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
    const reading = sharedRead({
      region,
      isCounted: region === ownRegion,
      key: regions.keyPrefix + key,
      tags,
      transaction: this.#transaction,
      staged: this.#staged,
      timeout: statement.timeout,
      isAllowed: () => this.#transaction.readsAsAnyone(effects.reads) && !regions.isUnsettled(tags),
      capture,
      mayWait: statement.signal === undefined,
      sharedBy:
        region.definition.readOnly && !exits.editsResults && resultsAreAlike(call) ? mappedStatement : undefined,
      build: async (resultSets) => build(resultSets),
      query: async () => query(),
    });
    return reading.catch((error) => Promise.reject(inStatement(error, mappedStatement)));
  }

  /** Notes a statement that is about to run. Gives whether it may commit, and so must run in `aroundCommit`. */
  beforeStatement(call: CachedSelect, statement: Statement): boolean {
    const effects = this.#rules.effectsOf(statement.sql);
    if (isRead(call.mappedStatement, statement, effects)) return false;
    this.clearLocal();
    this.#hasWritten ||= call.mappedStatement.affectData || effects.writes.length > 0 || effects.writesOthers;
    for (const tag of this.#tagsWritten(call, effects)) this.#written.add(tag);
    const { isAutoCommit, mode } = this.#transaction;
    this.#isInOwnTransaction ||= effects.mayBegin && !mode.begin;
    return isAutoCommit || effects.mayCommit;
  }

  aroundCommit<T>(commit: () => Awaitable<T>): Awaitable<T> {
    const { regions } = this.#rules;
    const tags = [...this.#written];
    if (this.#transaction.isAutoCommit && !this.#isInOwnTransaction) this.#written.clear();
    return tags.length > 0 && !regions.isEmpty ? regions.committing(tags, commit) : commit();
  }

  /** Part of the transaction was undone. */
  afterSavepointRollback(): void {
    this.clearLocal();
    this.#staged.clear();
  }

  /** As in MyBatis, a session that closes having only read leaves its entries. */
  afterTransaction(ending: Ending): Awaitable<void> {
    const { regions, mayKeepUndoneWrites } = this.#rules;
    const isKept = ending === 'committed' || (ending === 'closed' && !this.#hasWritten);
    const tags = ending !== 'committed' && (isKept || mayKeepUndoneWrites) ? [...this.#written] : [];
    const entries = isKept ? [...this.#staged] : [];
    this.clearLocal();
    this.#staged.clear();
    this.#hasWritten = false;
    if (!this.#isInOwnTransaction) this.#written.clear();
    const bumping = tags.length > 0 && !regions.isEmpty ? regions.bump(tags) : undefined;
    if (entries.length === 0) return bumping;
    return andThen(bumping, async () => {
      await Promise.all(entries.map(([key, { region, tags, entry }]) => region.store(key, tags, entry)));
    });
  }

  /** Whether the same select is on its way, in which case this one is better served by its rows. It waits only once. */
  #isBeingAsked({ purpose }: MappedStatement, key: string): boolean {
    if (!this.#transaction.mode.pipelines || purpose === 'nested') return false;
    if (this.#transaction.isIdle || !this.#asked) this.#asked = new Set();
    if (this.#asked.delete(key)) return true;
    this.#asked.add(key);
    return false;
  }

  #keep(key: string, resultSets: readonly ResultSet[]): void {
    if (!this.#hasLocal) return;
    this.#local ??= new LRUCache({ maxSize: MAX_CELLS, sizeCalculation: (value) => cellsIn(value) + CELLS_PER_ENTRY });
    this.#local.set(key, resultSets);
  }

  /** What a select's answer depends on. */
  #tagsRead({ mappedStatement, renderedSql }: CachedSelect, effects: SqlEffects, region: Region): string[] {
    const { regions, effectsOf } = this.#rules;
    const tables = [...effects.reads, ...effects.declared, ...mappedStatement.tables, ...effectsOf(renderedSql).reads];
    return [...new Set([regions.allTag, regions.regionTag(region), ...tables.map((table) => regions.tableTag(table))])];
  }

  /** What a statement outdates when it commits. */
  #tagsWritten({ mappedStatement, renderedSql }: CachedSelect, effects: SqlEffects): string[] {
    const { regions, effectsOf } = this.#rules;
    const { namespace, flushCache, affectData, tables } = mappedStatement;
    // The first cache may be added before the commit, by a mapper that is asked for late.
    if (regions.isEmpty) return [regions.allTag];
    // A write that says flushCache="false" asks that others keep their entries.
    if (affectData && !flushCache) return [];
    const declared = [...effects.declared, ...tables];
    const named = [...effects.writes, ...effectsOf(renderedSql).writes];
    const isWrite = affectData || named.length > 0 || effects.writesOthers;
    const tags = isWrite ? [...named, ...declared].map((table) => regions.tableTag(table)) : [];
    const region = regions.of(namespace);
    if (region && (flushCache || isWrite)) tags.push(regions.regionTag(region));
    // Declaring its tables tells what the SQL does not.
    const isObscure = effects.writesOthers || (affectData && effects.isRead);
    return isObscure && declared.length === 0 ? [...tags, regions.allTag] : tags;
  }
}
