import type { BoundRawSql } from '@tybatis/core';
import { tableOf, tableOfMapper } from '../entity/tables.js';
import type { Clauses } from '../wrappers/clauses.js';
import { SqlWriter } from './sql-writer.js';

const hasAny = ({ where, groupBy, having, orderBy, last }: Clauses): boolean =>
  where.length + groupBy.length + having.length + orderBy.length > 0 || last !== undefined;

const SEGMENTS = {
  customSqlSegment: { isGiven: hasAny, write: (out: SqlWriter) => out.conditions('where ').rest() },
  sqlSegment: { isGiven: hasAny, write: (out: SqlWriter) => out.conditions('').rest() },
  sqlSelect: {
    isGiven: ({ select }: Clauses) => select.length > 0,
    write: (out: SqlWriter) => out.list('', out.clauses.select, (column) => out.column(column)),
  },
  sqlSet: {
    isGiven: ({ set }: Clauses) => set.length > 0,
    write: (out: SqlWriter) => out.list('', out.clauses.set, (assignment) => out.assignment(assignment)),
  },
};

export type Segment = keyof typeof SEGMENTS;

/** What writes a part of a wrapper into mapper XML. Undefined if the wrapper has none of it. */
export function segmentOf(name: Segment, clauses: Clauses): ConstructorParameters<typeof BoundRawSql>[1] | undefined {
  const { isGiven, write } = SEGMENTS[name];
  if (!isGiven(clauses)) return undefined;
  return ({ configuration, statementId, mappingOf }) => {
    const { entity, isLambda } = clauses;
    // A statement in XML may read any table, so column names there are not the mapper's entity's.
    const own = isLambda ? tableOfMapper(configuration, statementId.slice(0, statementId.lastIndexOf('.'))) : undefined;
    const table = entity ? tableOf(entity, configuration, mappingOf) : own;
    return write(new SqlWriter(configuration.dialect, table, clauses)).finish();
  };
}
