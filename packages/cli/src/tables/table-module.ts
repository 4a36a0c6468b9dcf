import { TABLES_HEADER } from '../generate/output-folder.js';
import { quote, union } from '../generate/typescript-text.js';
import { importName } from '../import-name.js';
import type { Table, TableColumn } from '../schema/live-schema.js';
import { type ClassNames, exactName, propertyNames } from './table-names.js';

export interface TypedColumn extends TableColumn {
  /** In TypeScript, less `null`. */
  readonly type: string;
  readonly isJson: boolean;
}

export interface TypedTable extends Table {
  readonly columns: readonly TypedColumn[];
}

const BY_ID = 'selectById selectByIds selectBatchIds insertOrUpdate updateById deleteById deleteByIds'.split(' ');

/** The column that is the entity's id, or else why there is none. */
export function idOf({ columns, key }: Table): TableColumn | string {
  const column = columns.find(({ name }) => name === key[0]);
  if (!column) return 'it has no primary key';
  if (key.length > 1) return 'its primary key has several columns';
  return column.isGenerated && !column.isCounter ? 'its primary key is computed' : column;
}

function decoratorOf(column: TypedColumn, isId: boolean): string {
  const name = quote(exactName(column.name));
  const options = [
    isId && `type: '${column.isCounter ? 'AUTO' : 'INPUT'}'`,
    // Without it, a string would be written as it is, and not as a JSON string.
    column.isJson && "javaType: 'json'",
    !isId && column.isGenerated && 'readOnly: true',
  ].filter(Boolean);
  const argument = options.length > 0 ? `{ column: ${name}, ${options.join(', ')} }` : name;
  return `@${isId ? 'TableId' : 'TableField'}(${argument})`;
}

/** A NOT NULL field starts with no value: a made-up one would be written in place of the default, or over the row's own. */
function declarationOf({ type, isNullable, isGenerated }: TypedColumn, property: string): string {
  const name = `${isGenerated ? 'readonly ' : ''}${property}`;
  return isNullable ? `${name}: ${union(type, 'null')} = null` : `${name}!: ${type}`;
}

/** The file for one table. `out` is its folder. */
export function tableModule(table: TypedTable, { entity, mapper }: ClassNames, out: string): string {
  const id = idOf(table);
  const hasId = typeof id !== 'string';
  const properties = propertyNames(
    table.columns.map(({ name }) => name),
    hasId ? id.name : undefined,
  );
  const fields = table.columns.map(
    (column) =>
      `  ${decoratorOf(column, column === id)} ${declarationOf(column, properties.get(column.name) as string)};\n`,
  );
  const hasFields = table.columns.some((column) => column !== id);
  const imports = ['BaseMapper', hasFields && 'TableField', hasId && 'TableId', 'TableName'].filter(Boolean);
  const withheld = BY_ID.map((method) => `  declare readonly ${method}: never;\n`).join('');
  return `${TABLES_HEADER}

import { Mapper } from ${quote(importName('core', out))};
import { ${imports.join(', ')} } from ${quote(importName('crud', out))};

@TableName(${quote(exactName(table.name))}${hasId ? '' : ', { id: false }'})
export class ${entity} {
${fields.join('')}}

@Mapper(${quote(`tables.${mapper}`)})
export class ${mapper} extends BaseMapper(${entity}) {${hasId ? '' : `\n  // The table has no id, since ${id}.\n${withheld}`}}
`;
}
