import {
  type Column,
  type Configuration,
  type Conversion,
  DatabaseError,
  type MappedStatement,
  outlineResult,
} from '@tybatis/core';
import { readSql } from '@tybatis/sql';
import { provesNothing } from '../branches/plugin-doubts.js';
import { previewSql } from '../branches/preview-sql.js';
import type { LiveSchema, Table, TableColumn } from '../schema/live-schema.js';
import type { CrudMapper, EntityField } from './crud-mappers.js';
import { misfitOf } from './entity-types.js';
import type { Fault } from './finding.js';

type Misfit = Pick<Fault, 'rule' | 'message'>;

const misfit = (message: string): Misfit => ({ rule: 'entity', message });

/** What core would convert the column to, by the field's handler, `javaType` or initial value. */
function conversionFor(
  mapper: CrudMapper,
  field: EntityField,
  column: Column,
  configuration: Configuration,
): Conversion {
  const resultMap = mapper.statements
    .flatMap(({ resultMaps }) => resultMaps)
    .find(({ type }) => type.kind === 'class' && type.class === mapper.entity.type);
  if (!resultMap) return undefined;
  const name = resultMap.mappings.find(({ property }) => property === field.property)?.column ?? field.property;
  const { values } = outlineResult(configuration, resultMap, {
    columns: [{ ...column, name }],
    prefix: '',
    isJoined: false,
  });
  return values.find(({ path }) => path[0] === field.property)?.conversion;
}

async function checkColumns(mapper: CrudMapper, schema: LiveSchema, configuration: Configuration): Promise<Misfit[]> {
  const { type, table, fields } = mapper.entity;
  const together = await schema.describe(
    table,
    fields.map(({ sql }) => sql),
  );
  const misfits: Misfit[] = [];
  for (const [i, field] of fields.entries()) {
    const subject = `${type.name}.${field.property}`;
    const found = together instanceof DatabaseError ? await schema.describe(table, [field.sql]) : together.slice(i);
    if (found instanceof DatabaseError) {
      misfits.push(misfit(`${subject} has no column ${field.sql} in ${table}: ${found.reason}`));
      continue;
    }
    const column = found[0] as Column;
    const conversion = conversionFor(mapper, field, column, configuration);
    const wanted = misfitOf(field, conversion, column, configuration.dialect.name === 'SQLite');
    const actual = `${column.type}${column.isArray ? '[]' : ''}`;
    if (wanted) misfits.push(misfit(`${subject} is ${wanted}, but ${table}.${field.sql} is of type ${actual}.`));
  }
  return misfits;
}

function checkConstraints({ entity, hasOwnInsert }: CrudMapper, table: Table, configuration: Configuration): Misfit[] {
  const { name } = entity.type;
  const fold = (column: string): string => (configuration.dialect.foldsNames ? column : column.toLowerCase());
  const fieldOf = (column: TableColumn) => entity.fields.find((field) => fold(field.column) === fold(column.name));
  const plugin = configuration.interceptors.length > 0 && 'a plugin';
  const filler = (table.hasTriggers && 'a trigger') || (hasOwnInsert && "the mapper's own insert") || plugin;
  const unless = (helper: string | false, does: string, message: string): Misfit =>
    helper ? { rule: 'entity-doubt', message: `${message}, unless ${helper} ${does}.` } : misfit(`${message}.`);

  const misfits: Misfit[] = [];
  for (const column of table.columns) {
    const field = fieldOf(column);
    const place = `the column '${column.name}' of ${entity.table}`;
    const isSupplied = column.hasDefault || column.isCounter || column.isGenerated;
    if ((!field || field.isReadOnly) && !column.isNullable && !isSupplied) {
      const lack = field ? `${name}.${field.property} is readOnly` : `${name} has no field for it`;
      const message = `The column '${column.name}' of ${entity.table} is NOT NULL with no default, and ${lack}`;
      misfits.push(unless(filler, 'fills it', `${message}. Inserts fail`));
    }
    if (!field) continue;
    const subject = `${name}.${field.property}`;
    if (column.isGenerated && !field.isReadOnly && field.idType !== 'AUTO') {
      const advice = field.isId && column.isCounter ? 'Make the id AUTO' : 'Mark the field readOnly';
      misfits.push(misfit(`${subject} is written, but ${place} is generated. ${advice}.`));
    }
    if (!field.isId) continue;
    if (!column.isUnique) {
      const key = table.key.length > 0 ? `The key is (${table.key.join(', ')})` : 'The table has no key';
      const message = `${subject} is the id, but ${place} is not unique. ${key}, so one id may mean several rows`;
      // A tenant filter supplies the rest of a key such as (tenant_id, id).
      misfits.push(unless(table.key.includes(column.name) && plugin, 'adds the rest of the key', message));
    }
    if (field.idType === 'AUTO' && !isSupplied)
      misfits.push(unless(filler, 'fills it', `${subject} is an AUTO id, but ${place} generates nothing`));
  }
  return misfits;
}

/** The entity's table as the mapper's statements reach it, under the name that plugins give it. */
async function sentTable({ entity, statements, namespace }: CrudMapper, configuration: Configuration) {
  const statement = statements.find(({ id }) => id === `${namespace}.selectList`) ?? (statements[0] as MappedStatement);
  const written = `select 1 from ${entity.table}`;
  const sent = await previewSql({ sql: written, parameterMappings: [] }, statement, configuration);
  const { tables } = readSql(sent.sql, configuration.dialect.syntax);
  const [reference] = tables.toSorted((a, b) => a.start - b.start);
  const text = reference
    ? sent.sql.slice((reference.qualifiers[0] ?? reference.name).start, reference.name.end)
    : entity.table;
  return { text, reference, isDoubtful: (error: DatabaseError) => provesNothing(error, sent, written) };
}

/** Finds where a mapper's entity does not fit its table. */
export async function checkEntity(
  written: CrudMapper,
  schema: LiveSchema,
  configuration: Configuration,
): Promise<Fault[]> {
  const { text, reference, isDoubtful } = await sentTable(written, configuration);
  const mapper = { ...written, entity: { ...written.entity, table: text } };
  const { entity, location } = mapper;
  const refusal = await schema.describe(text, []);
  if (refusal instanceof DatabaseError) {
    const { name } = entity.type;
    if (!isDoubtful(refusal)) return [{ ...misfit(`${name} has no table ${text}: ${refusal.reason}`), location }];
    const message = `${name} is unchecked: a plugin needs a call to name its table, and without one: ${refusal.reason}`;
    return [{ rule: 'entity-unchecked', message, location }];
  }
  const table = reference && (await schema.table(reference.name.value, reference.qualifiers.at(-1)?.value));
  const misfits = [
    ...(await checkColumns(mapper, schema, configuration)),
    ...(table ? checkConstraints(mapper, table, configuration) : []),
  ];
  return misfits.map((each) => ({ ...each, location }));
}
