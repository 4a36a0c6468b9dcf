import { compactUuid, snowflake } from '../entity/ids.js';
import { checkEntity, fillsFor, isMissing, isObject, nextVersion, type Row, rowOf, writeBack } from '../entity/rows.js';
import { refuse, StaleVersionError } from '../errors.js';
import { fieldsSetBy } from '../sql/writes.js';
import { clausesOf } from '../wrappers/wrapper-base.js';
import { type Calls, checkId, checkIds, frozenForWrite, type Write } from './calls.js';
import { chunksOfIds, chunksOfRows } from './chunks.js';
import { isGenerated } from './statements.js';

/** A caller's entity, and its values at the moment of the call. */
export interface Given {
  readonly entity: unknown;
  readonly row: Row;
}

export function givenOf({ table }: Calls, entities: readonly unknown[]): Given[] {
  return Array.from(entities, (entity) => ({ entity, row: rowOf(table, entity) }));
}

function isOurs({ runner }: Calls, statement: string): boolean {
  return isGenerated(runner.configuration.getMappedStatement(statement).sqlSource);
}

function assignedId({ table, runner }: Calls): unknown {
  const { id, idType, type, defaults } = table;
  if (idType === 'INPUT')
    refuse(`The id of a ${type.name}, '${id?.property}', is of the type INPUT, and was not given.`);
  if (idType !== 'ASSIGN_ID') return idType === 'AUTO' ? null : compactUuid();
  const { javaType } = id?.typed ?? {};
  const isText = javaType === String || /^(?:java\.lang\.)?string$/i.test(String(javaType));
  const value = snowflake(defaults.workerId);
  return isText || runner.configuration.settings.bigIntegers === 'STRING' ? String(value) : value;
}

/** What an insert adds to an entity: its filled values, and its id or the place for one. */
function additionsTo(calls: Calls, row: Row): Row {
  const { id, idType } = calls.table;
  const added = fillsFor(calls.table, 'INSERT', row);
  const given = id && (added[id.property] ?? row[id.property]);
  // MySQL generates a key in place of 0, so 0 means that on every database.
  const isBlank = isMissing(given) || (idType === 'AUTO' && (given === 0 || given === 0n));
  if (id && isBlank) added[id.property] = assignedId(calls);
  return added;
}

/** The entity itself is the parameter, so that it gets its key even if a batch holds the write. */
export function insertOne(calls: Calls, given: unknown): Write {
  const checked = checkEntity(calls.table, given);
  const entity = Object.isExtensible(checked) ? checked : rowOf(calls.table, checked);
  return { statement: calls.statementId('insert'), parameter: Object.assign(entity, additionsTo(calls, entity)) };
}

export function inserts(calls: Calls, given: readonly Given[]): Write[] {
  const { table } = calls;
  const statement = calls.statementId('insert');
  const origins = new Map<Row, { entity: unknown; added: string[] }>();
  for (const { entity, row } of given) {
    const added = additionsTo(calls, row);
    origins.set({ ...row, ...added }, { entity, added: Object.keys(added) });
  }
  const tell = (row: Row): void => {
    const { entity, added = [] } = origins.get(row) ?? {};
    writeBack(entity, Object.fromEntries(added.map((property) => [property, row[property]])));
  };
  const rows = [...origins.keys()];
  if (!isOurs(calls, statement)) return rows.map((row) => ({ statement, parameter: row, done: () => tell(row) }));
  return chunksOfRows(table, rows).map((chunk) => ({ statement, parameter: chunk, done: () => chunk.forEach(tell) }));
}

/** Adds what a version asks for: a check of the count, and the next version for the entity. */
function versioned(calls: Calls, write: Write, { entity, row }: Given, changed: Row): Write {
  const { version, defaults, type } = calls.table;
  const isChecked = version && !isMissing(row[version.property]) && isOurs(calls, write.statement);
  const written = isChecked ? { [version.property]: nextVersion(row[version.property]), ...changed } : changed;
  const check = (count: number): void => {
    if (count > 0 || (count === 0 && defaults.staleVersion === 'COUNT')) return;
    const reason =
      count === 0 ? 'has been changed or deleted since it was read' : 'was written, and its count was lost';
    throw new StaleVersionError(`The ${type.name} ${reason}.`, { statementId: write.statement });
  };
  return {
    ...write,
    // Even a batch must tell the count: a stale entity that got the next version would win the next time.
    check: isChecked ? check : undefined,
    done: (count) => void (count !== 0 && entity && writeBack(entity, written)),
  };
}

export function updateById(calls: Calls, given: Given): Write {
  const { table } = calls;
  checkId(table, given.row[table.requireId().property]);
  const filled = fillsFor(table, 'UPDATE', given.row);
  const parameter = { et: { ...given.row, ...filled } };
  return versioned(calls, { statement: calls.statementId('updateById'), parameter }, given, filled);
}

export function updateWhere(calls: Calls, entity: unknown, wrapper: unknown): Write {
  const { table } = calls;
  const ew = frozenForWrite('An update', wrapper);
  const row = isMissing(entity) ? {} : rowOf(table, entity);
  const taken = fieldsSetBy(table, clausesOf(ew));
  const filled = fillsFor(table, 'UPDATE', row, taken);
  const write = { statement: calls.statementId('update'), parameter: { et: { ...row, ...filled }, ew } };
  const told = table.version && taken.has(table.version) ? undefined : entity;
  return versioned(calls, write, { entity: told, row }, filled);
}

export function deleteByIds(calls: Calls, given: unknown): Write[] {
  const ids = checkIds(calls.table, given);
  const statement = calls.statementId('deleteByIds');
  return chunksOfIds(calls.table, ids).map((coll) => ({ statement, parameter: { coll } }));
}

/** Takes ids or entities. An entity that carries a version is deleted only at that version. */
export function deletes(calls: Calls, given: readonly unknown[]): Write[] {
  const { table } = calls;
  const { property } = table.requireId();
  const statement = calls.statementId('deleteById');
  const ids: unknown[] = [];
  const writes: Write[] = [];
  for (const entity of given) {
    const row = isObject(entity) && property in entity ? rowOf(table, entity) : undefined;
    const id = checkId(table, row ? row[property] : entity);
    if (!row || !table.version || isMissing(row[table.version.property])) ids.push(id);
    else writes.push(versioned(calls, { statement, parameter: row }, { entity: table.logic && entity, row }, {}));
  }
  const goesAlone = ids.length === 1 || !isOurs(calls, statement);
  return [...writes, ...(goesAlone ? ids.map((parameter) => ({ statement, parameter })) : deleteByIds(calls, ids))];
}
