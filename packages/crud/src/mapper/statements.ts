import type { BoundSql, MapperDefinition, SourceLocation, SqlSource, StatementDefinition } from '@tybatis/core';
import { isObject, type Row } from '../entity/rows.js';
import type { Table } from '../entity/table.js';
import * as selects from '../sql/selects.js';
import type { SqlWriter } from '../sql/sql-writer.js';
import * as writes from '../sql/writes.js';
import { type Clauses, NO_CLAUSES } from '../wrappers/clauses.js';
import { clausesOf } from '../wrappers/wrapper-base.js';

/** MyBatis-Plus's names, so that a statement in XML can take the place of ours. */
interface Named {
  readonly et?: Row;
  readonly ew?: unknown;
  readonly coll?: readonly unknown[];
}

type Statement = Omit<StatementDefinition, 'id'>;

const RESULT_MAP = 'EntityResultMap';
const ours = new WeakSet<SqlSource>();

/** False for a statement that a mapper defines itself. */
export const isGenerated = (source: SqlSource): boolean => ours.has(source);

function source(render: (named: Named, parameter: unknown) => BoundSql): SqlSource {
  return { getBoundSql: (parameter) => render(parameter ?? {}, parameter) };
}

function select(write: (clauses: Clauses, named: Named) => SqlWriter, options?: Partial<Statement>): Statement {
  const sql = source((named, parameter) => write(clausesOf(named.ew), named).finish(parameter));
  return { kind: 'select', sql, ...(options ?? { resultMap: RESULT_MAP }) };
}

function byWrapper(table: Table): Record<string, Statement> {
  const { id, idType, logic } = table;
  const keys = id && idType === 'AUTO' ? { keyProperty: id.property, keyColumn: id.column } : undefined;
  const deleted = (ew: unknown): Clauses => {
    const clauses = clausesOf(ew);
    return clauses.rows === 'live' ? { ...clauses, rows: 'deleted' } : clauses;
  };
  return {
    insert: {
      kind: 'insert',
      sql: source((_named, rows) => writes.insert(table, [rows ?? {}].flat() as Row[]).finish(rows)),
      useGeneratedKeys: keys !== undefined,
      ...keys,
    },
    update: { kind: 'update', sql: source(({ et, ew }, all) => writes.update(table, clausesOf(ew), { row: et }, all)) },
    delete: {
      kind: logic ? 'update' : 'delete',
      sql: source(({ ew }, all) => writes.remove(table, clausesOf(ew), {}, all)),
    },
    purge: { kind: 'delete', sql: source(({ ew }, all) => writes.purge(table, deleted(ew), {}, all)) },
    selectOne: select((clauses) => selects.selectOne(table, clauses)),
    selectList: select((clauses) => selects.selectList(table, clauses)),
    selectPage: select((clauses) => selects.selectPage(table, clauses)),
    selectMaps: select((clauses) => selects.selectList(table, clauses), { resultType: 'map' }),
    selectCount: select((clauses) => selects.selectOver('count(*)', table, clauses), { resultType: 'int' }),
    exists: select((clauses) => selects.selectOver('1', table, clauses).text(' limit 1'), { resultType: 'int' }),
  };
}

function byId(table: Table): Record<string, Statement> {
  const { id, logic } = table;
  if (!id) return {};
  const kind = logic ? 'update' : 'delete';
  const targetOf = (given: unknown): { ids: unknown[]; row?: Row } =>
    isObject(given) && id.property in given ? { ids: [given[id.property]], row: given } : { ids: [given] };
  return {
    updateById: { kind: 'update', sql: source(({ et }, all) => writes.update(table, NO_CLAUSES, targetOf(et), all)) },
    deleteById: { kind, sql: source((_named, given) => writes.remove(table, NO_CLAUSES, targetOf(given), given)) },
    deleteByIds: { kind, sql: source(({ coll = [] }, all) => writes.remove(table, NO_CLAUSES, { ids: coll }, all)) },
    selectById: { kind: 'select', sql: selects.selectById(table), resultMap: RESULT_MAP },
    selectByIds: select((_clauses, { coll = [] }) => selects.selectByIds(table, coll)),
    selectExistingIds: select((_clauses, { coll = [] }) => selects.selectByIds(table, coll, id.sql), {
      resultMap: RESULT_MAP,
      useCache: false,
    }),
  };
}

/** What a mapper file for the entity would hold. */
export function definitionsOf(
  table: Table,
  location: SourceLocation | undefined,
): Pick<MapperDefinition, 'statements' | 'resultMaps'> {
  const statements = Object.entries({ ...byWrapper(table), ...byId(table) }).map(([id, statement]) => {
    ours.add(statement.sql as SqlSource);
    return { ...statement, id, location };
  });
  const mappings = table.fields.map((field) => {
    const { property, column, typed } = field;
    const { javaType, jdbcType, typeHandler } = typed;
    return { kind: field === table.id ? 'id' : 'result', property, column, javaType, jdbcType, typeHandler } as const;
  });
  return { statements, resultMaps: [{ id: RESULT_MAP, type: table.type, mappings, location }] };
}
