import { type SourceLocation, withContext } from '../errors/tybatis-error.js';
import type { BoundSql, SqlSource } from './bound-sql.js';
import { hasNestedSelects, isFlat, type ResultMap } from './result-map.js';

export type StatementType = 'STATEMENT' | 'PREPARED' | 'CALLABLE';
export type SqlCommandType = 'SELECT' | 'INSERT' | 'UPDATE' | 'DELETE';

/** Where a write's keys come from, and the properties that they go to. */
export interface KeyRule {
  readonly properties: readonly string[];
  readonly columns: readonly string[];
  /** Without one, the keys are those that the database generated. */
  readonly selectKey?: { readonly statement: MappedStatement; readonly order: 'BEFORE' | 'AFTER' };
}

/** Why a statement runs on behalf of another. The first three find a page: its total, its keys, and its columns. */
export type Purpose = 'count' | 'keys' | 'columns' | 'selectKey' | 'nested';

export type MappedStatementFields = Omit<MappedStatement, 'getBoundSql' | 'derive' | 'isFlat'>;

/** A statement, ready to run. It never changes: an interceptor that needs another one derives it. */
export class MappedStatement {
  /** With its namespace. */
  declare readonly id: string;
  declare readonly namespace: string;
  declare readonly sqlCommandType: SqlCommandType;
  declare readonly statementType: StatementType;
  declare readonly sqlSource: SqlSource;
  /** One for each result set, and at least one. */
  declare readonly resultMaps: readonly ResultMap[];
  declare readonly resultSets: readonly string[];
  declare readonly resultOrdered: boolean;
  declare readonly fetchSize: number | undefined;
  /** In seconds. */
  declare readonly timeout: number | undefined;
  declare readonly flushCache: boolean;
  declare readonly useCache: boolean;
  /** True for writes, and for a select that says it writes. */
  declare readonly affectData: boolean;
  /** The tables that it declares, beside those in its SQL. */
  declare readonly tables: readonly string[];
  declare readonly keys: KeyRule | undefined;
  declare readonly databaseId: string | undefined;
  declare readonly location: SourceLocation | undefined;

  /** For a derived statement, the id of the one that the mapper defines; for a `<selectKey>`, that of its write. */
  declare readonly originId?: string;
  /** The statement on whose behalf it runs, and why. */
  declare readonly origin?: MappedStatement;
  declare readonly purpose?: Purpose;
  /** What logs, spans and errors call it, if not its id. */
  declare readonly label?: string;
  /** Gets its results as they were built, before any interceptor has changed them. */
  declare readonly onBuilt?: (results: readonly unknown[]) => void;

  /** Whether it has one result set, with one result for each row and nothing more to load. */
  declare readonly isFlat: boolean;

  constructor(fields: MappedStatementFields) {
    Object.assign(this, fields);
    this.isFlat = this.statementType !== 'CALLABLE' && this.resultMaps.length === 1 && this.resultMaps.every(isFlat);
  }

  /** The SQL and the values for a parameter, before any interceptor. */
  getBoundSql(parameter?: unknown): BoundSql {
    try {
      return this.sqlSource.getBoundSql(parameter);
    } catch (error) {
      throw inStatement(error, this);
    }
  }

  /** A copy with some fields changed. */
  derive(changes: Partial<MappedStatementFields>): MappedStatement {
    return new MappedStatement({ originId: this.id, ...this, ...changes });
  }
}

/** Whether it only helps to find a page. Its results go to `onBuilt` alone, since no caller's interceptor expects them. */
export function isPagingQuery({ purpose }: MappedStatement): boolean {
  return purpose === 'count' || purpose === 'keys' || purpose === 'columns';
}

/** Whether its results may have nested selects. */
export function selectsMore({ isFlat, resultMaps }: MappedStatement): boolean {
  return !isFlat && resultMaps.some(hasNestedSelects);
}

export function inStatement(error: unknown, statement: MappedStatement): unknown {
  return withContext(error, { statementId: statement.label ?? statement.id, location: statement.location });
}

const nestedIn = new WeakMap<MappedStatement, WeakMap<MappedStatement, MappedStatement>>();

/** `select` as it runs for a property of `parent`'s results. Its origin is the statement that the caller named. */
export function asNested(select: MappedStatement, parent: MappedStatement): MappedStatement {
  const origin = parent.origin ?? parent;
  const known = nestedIn.get(origin) ?? new WeakMap<MappedStatement, MappedStatement>();
  const nested = known.get(select) ?? select.derive({ origin, originId: select.originId, purpose: 'nested' });
  nestedIn.set(origin, known.set(select, nested));
  return nested;
}

/** A `<selectKey>`'s id is its write's, and this. */
export const SELECT_KEY_SUFFIX = '!selectKey';
