import { BoundRawSql, type Configuration } from '@tybatis/core';
import { tableOf, tableOfMapper } from '../entity/tables.js';
import { refuse } from '../errors.js';
import { type Clauses, checkNotEveryRow } from '../wrappers/clauses.js';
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

function changesRows(configuration: Configuration, id: string): boolean {
  return (
    configuration.hasStatement(id) && ['UPDATE', 'DELETE'].includes(configuration.getMappedStatement(id).sqlCommandType)
  );
}

/** A part of a wrapper, for mapper XML. To expressions it is empty text if the wrapper has none of it. */
export function segmentOf(name: Segment, clauses: Clauses): BoundRawSql {
  const { isGiven, write } = SEGMENTS[name];
  return new BoundRawSql(isGiven(clauses) ? name : '', ({ configuration, statementId, mappingOf }) => {
    if (clauses.rows === 'deleted') refuse('SQL in XML has no condition for onlyDeleted(). Compare the column itself.');
    // Only this segment is known to be the whole of a WHERE.
    if (name === 'customSqlSegment' && changesRows(configuration, statementId)) checkNotEveryRow('A write', clauses);
    const { entity, isLambda } = clauses;
    // A statement in XML may read any table, so column names there are not the mapper's entity's.
    const own = isLambda ? tableOfMapper(configuration, statementId.slice(0, statementId.lastIndexOf('.'))) : undefined;
    const table = entity ? tableOf(entity, configuration, mappingOf) : own;
    return write(new SqlWriter(configuration.dialect, table, clauses)).finish();
  });
}
