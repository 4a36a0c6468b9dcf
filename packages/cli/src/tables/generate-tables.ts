import { type Configuration, conversionOf, DatabaseError, type DescribedColumn } from '@tybatis/core';
import { CannotRun } from '../command.js';
import type { Generated } from '../generate/generate-files.js';
import { importExtension } from '../generate/import-extension.js';
import { indexModule, TABLES_HEADER } from '../generate/output-folder.js';
import type { Problem } from '../generate/problem.js';
import { quote } from '../generate/typescript-text.js';
import { declaredValue, readType, valueRulesOf } from '../generate/value-type.js';
import { LiveSchema } from '../schema/live-schema.js';
import type { Terminal } from '../terminal.js';
import { idOf, type TypedTable, tableModule } from './table-module.js';
import { classNames } from './table-names.js';

/** The table with its columns' types, or else why it cannot be read. */
async function readTable(name: string, schema: LiveSchema, configuration: Configuration): Promise<TypedTable | string> {
  const table = await schema.table(name);
  if (!table?.columns.length) return 'it has no columns';
  if (name === '' || table.columns.some((column) => column.name === '')) return 'it has an empty name';
  // Results find their columns whatever the case, so one would be read for both.
  if (new Set(table.columns.map((column) => column.name.toLowerCase())).size < table.columns.length)
    return 'two of its columns have names that differ only in case';
  const quoted = table.columns.map((column) => schema.quote(column.name));
  const described = await schema.describe(schema.quote(name), quoted);
  if (described instanceof DatabaseError) return described.reason;
  const rules = valueRulesOf(configuration);
  const labelled = await schema.withLabels(described, name);
  const columns = table.columns.map((column, i) => {
    const value = labelled[i] as DescribedColumn;
    const type = readType(declaredValue(value), conversionOf(configuration, value, {}), rules);
    return { ...column, type, isJson: value.type === 'json' && !value.isArray };
  });
  return { ...table, columns };
}

/** An entity and a mapper for every table of the connection's schema. */
export async function generateTables(
  configuration: Configuration,
  out: string,
  terminal: Terminal,
): Promise<Generated> {
  const dataSource = configuration.environment?.dataSource;
  if (!dataSource) throw new CannotRun('The config has no environment, and tables come from a database.');
  const files = new Map<string, string>();
  const problems: Problem[] = [];
  const warn = (table: string, text: string) =>
    problems.push({ severity: 'warning', message: `The table ${quote(table)} ${text}.` });
  const connection = await dataSource.acquire('tybatis generate');
  try {
    const schema = new LiveSchema(connection, configuration.dialect);
    const tables = classNames(await schema.tableNames());
    // This is more often the wrong database than a wish to remove every entity.
    if (tables.size === 0) throw new CannotRun('The database has no tables. Check its URL, or give --schema.');
    for (const [name, names] of tables) {
      terminal.progress(files.size, tables.size, names.entity);
      const table = await readTable(name, schema, configuration);
      if (typeof table === 'string') {
        warn(name, `is left out: ${table.replace(/\.$/, '')}`);
        continue;
      }
      const id = idOf(table);
      if (typeof id === 'string') warn(name, `gets no methods by id, since ${id}`);
      files.set(`${names.entity}.ts`, tableModule(table, names, out));
    }
  } finally {
    connection.release();
  }
  const modules = [...files.keys()].map((file) => file.replace(/\.ts$/, ''));
  return {
    files: files.set('index.ts', indexModule(TABLES_HEADER, modules, importExtension(out, problems))),
    problems,
  };
}
