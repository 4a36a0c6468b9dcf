import { readSql, type SqlSyntax } from '@tybatis/sql';
import type { StatementResult } from './connection.js';
import type { ResultSet } from './result-set.js';

const firstKeys = new WeakMap<ResultSet, ResultSet>();

/** Of the keys of several statements, those of the first. */
export function keysOfFirstInsert(keys: ResultSet): ResultSet {
  return firstKeys.get(keys) ?? keys;
}

function insertedTable(sql: string, syntax: SqlSyntax): string | undefined {
  const { statements, tokens, problem } = readSql(sql, syntax);
  if (problem !== undefined)
    return /^(?:insert|replace)$/i.test(tokens[0]?.text ?? '') ? sql.trim().split('(')[0] : undefined;
  const [insert] = statements;
  if (insert?.kind !== 'insert') return undefined;
  return [...insert.table.qualifiers, insert.table.name].map(({ value }) => value.toLowerCase()).join('.');
}

/** For a driver that runs the statements of one text in turn: which of them give its keys, and its whole result. */
export class SeveralStatements {
  readonly #texts: readonly string[];
  readonly #syntax: SqlSyntax;
  #givesKeys: readonly boolean[] | undefined;

  constructor(texts: readonly string[], syntax: SqlSyntax) {
    this.#texts = texts;
    this.#syntax = syntax;
  }

  /** The INSERTs into the first INSERT's table do. With no INSERT, all do. */
  givesKeys(index: number): boolean {
    if (!this.#givesKeys) {
      const tables = this.#texts.map((sql) => insertedTable(sql, this.#syntax));
      const first = tables.find((table) => table !== undefined);
      this.#givesKeys = tables.map((table) => table === first);
    }
    return this.#givesKeys[index] === true;
  }

  merge(results: readonly StatementResult[]): StatementResult {
    const resultSets = results.flatMap((result) => result.resultSets);
    const count = results.reduce((sum, result) => sum + result.count, 0);
    const keySets = results.flatMap((result) => result.keys ?? []);
    const [first] = keySets;
    if (!first) return { resultSets, count };
    const alike = keySets.filter(({ columns }) => JSON.stringify(columns) === JSON.stringify(first.columns));
    const keys = { columns: first.columns, rows: alike.flatMap(({ rows }) => rows) };
    firstKeys.set(keys, first);
    return { resultSets, count, keys };
  }
}
