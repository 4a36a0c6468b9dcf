import { tableSince } from './names.js';
import type {
  Assignment,
  Delete,
  Insert,
  Name,
  OtherWrite,
  Query,
  Source,
  TableReference,
  Update,
  Upsert,
  With,
} from './nodes.js';
import { readCondition, readExpression, readList, skipBrackets, skipRest } from './read-expression.js';
import { readSources, readTable } from './read-source.js';
import type { Reader } from './reader.js';

/** Gives whether they say to replace rows in a conflict. */
function readModifiers(reader: Reader): boolean {
  const replaces = reader.peek() === 'OR' && reader.peek(1) === 'REPLACE';
  const isDelete = reader.peek(-1) === 'DELETE';
  if (reader.take('OR')) reader.name();
  if (reader.syntax.name === 'mysql')
    while (reader.takeAny('LOW_PRIORITY', 'HIGH_PRIORITY', 'DELAYED', 'IGNORE') || (isDelete && reader.take('QUICK')));
  return replaces;
}

function readColumn(reader: Reader): Name[] {
  const names = reader.path();
  while (reader.peek() === '[') skipBrackets(reader);
  return names;
}

function readAssignment(reader: Reader): Assignment {
  const { start } = reader;
  const isRow = reader.take('(');
  const names = isRow ? reader.list(() => readColumn(reader)).flat() : readColumn(reader);
  if (isRow) reader.expect(')');
  const target = reader.since(start);
  if (!reader.take(':=')) reader.expect('=');
  const value = readExpression(reader);
  return { ...reader.since(start), names, target, value };
}

function readUpserts(reader: Reader): Upsert[] {
  const upserts: Upsert[] = [];
  const readUpdate = (allowsWhere: boolean): void => {
    const assignments = reader.list(() => readAssignment(reader));
    upserts.push({
      allowsWhere,
      assignments,
      whereAt: reader.end,
      where: allowsWhere ? readCondition(reader, 'WHERE') : undefined,
    });
  };
  if (reader.take('ON', 'DUPLICATE', 'KEY', 'UPDATE')) readUpdate(false);
  while (reader.take('ON', 'CONFLICT')) {
    if (reader.take('ON', 'CONSTRAINT')) reader.name();
    else if (reader.peek() === '(') skipBrackets(reader);
    readCondition(reader, 'WHERE');
    if (reader.take('DO', 'NOTHING')) continue;
    reader.expect('DO', 'UPDATE', 'SET');
    readUpdate(true);
  }
  return upserts;
}

function readInsertTable(reader: Reader): TableReference {
  const { start } = reader;
  const qualifiers = reader.path();
  const name = qualifiers.pop() as Name;
  if (reader.take('PARTITION')) skipBrackets(reader);
  const alias = reader.take('AS') ? reader.name() : undefined;
  const table = tableSince(reader, start, { qualifiers, name, alias, isTarget: true });
  reader.tables.push(table);
  return table;
}

function readColumns(reader: Reader): Insert['columns'] {
  const { start } = reader;
  if (reader.isAtSubquery || !reader.take('(')) return undefined;
  // MySQL may qualify a column, and PostgreSQL may name a field of one.
  const column = (): Name => readColumn(reader).at(reader.syntax.name === 'mysql' ? -1 : 0) as Name;
  const names = reader.peek() === ')' ? [] : reader.list(column);
  reader.expect(')');
  return { ...reader.since(start), names };
}

export function readInsert(reader: Reader, withClause: With | undefined, readRows: () => Query): Insert {
  const start = withClause?.start ?? reader.start;
  const isReplace = reader.peek() === 'REPLACE';
  reader.at++;
  const replaces = readModifiers(reader) || isReplace;
  reader.take('INTO');
  const table = readInsertTable(reader);
  const columns = readColumns(reader);
  if (reader.take('OVERRIDING')) reader.at += 2;

  const rowsStart = reader.start;
  const defaultValues = reader.take('DEFAULT', 'VALUES') ? reader.since(rowsStart) : undefined;
  const assignments = !defaultValues && reader.take('SET') ? reader.list(() => readAssignment(reader)) : undefined;
  const query = defaultValues || assignments ? undefined : readRows();
  if (reader.take('AS')) {
    reader.name();
    if (reader.peek() === '(') skipBrackets(reader);
  }
  const upserts = readUpserts(reader);
  const returning = readList(reader, 'RETURNING');
  return {
    ...reader.since(start),
    kind: 'insert',
    with: withClause,
    table,
    columns,
    query,
    assignments,
    defaultValues,
    upserts,
    replaces,
    returning,
  };
}

/** WHERE and what follows it. SQLite has RETURNING before ORDER BY, and MariaDB after LIMIT. */
function readTail(reader: Reader): Pick<Update, 'where' | 'whereAt' | 'returning'> {
  const whereAt = reader.end;
  const where = readCondition(reader, 'WHERE');
  const early = readList(reader, 'RETURNING');
  for (const keywords of [['ORDER', 'BY'], ['LIMIT'], ['OFFSET']]) readList(reader, ...keywords);
  return { whereAt, where, returning: early ?? readList(reader, 'RETURNING') };
}

export function readUpdate(reader: Reader, withClause: With | undefined): Update {
  const start = withClause?.start ?? reader.start;
  reader.expect('UPDATE');
  const replaces = readModifiers(reader);
  const sources = [readSources(reader, true)];
  reader.expect('SET');
  const assignments = reader.list(() => readAssignment(reader));
  if (reader.take('FROM')) sources.push(readSources(reader));
  const tail = readTail(reader);
  return { ...reader.since(start), ...tail, kind: 'update', with: withClause, sources, assignments, replaces };
}

function readDeleteTargets(reader: Reader): Name[] {
  return reader.list(() => {
    const name = reader.path().pop() as Name;
    reader.take('.', '*');
    return name;
  });
}

export function readDelete(reader: Reader, withClause: With | undefined): Delete {
  const start = withClause?.start ?? reader.start;
  reader.expect('DELETE');
  readModifiers(reader);
  let targets = reader.peek() === 'FROM' ? [] : readDeleteTargets(reader);
  reader.expect('FROM');
  if (targets.length === 0 && reader.syntax.name === 'mysql') {
    const { at } = reader;
    targets = readDeleteTargets(reader);
    if (!reader.take('USING')) [targets, reader.at] = [[], at];
  }
  const sources: Source[] = [targets.length > 0 ? readSources(reader, true) : readTable(reader, true)];
  if (targets.length === 0 && reader.take('USING')) sources.push(readSources(reader));
  const tail = readTail(reader);
  return { ...reader.since(start), ...tail, kind: 'delete', with: withClause, sources, targets };
}

export function readOtherWrite(reader: Reader, withClause: With | undefined): OtherWrite {
  const start = withClause?.start ?? reader.start;
  const kind = reader.take('MERGE', 'INTO') ? 'merge' : 'truncate';
  if (kind === 'merge') {
    readTable(reader, true);
    reader.expect('USING');
    readSources(reader);
  } else {
    reader.expect('TRUNCATE');
    reader.take('TABLE');
    reader.list(() => {
      if (reader.syntax.name === 'postgres') reader.take('ONLY');
      return readInsertTable(reader);
    });
  }
  skipRest(reader);
  return { ...reader.since(start), kind, with: withClause, returning: undefined };
}
