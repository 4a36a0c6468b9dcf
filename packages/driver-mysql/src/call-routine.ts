import type { ResultSet, Statement, StatementResult } from '@tybatis/core';
import { codeTokens, mysqlSyntax, splitAtPlaceholders } from '@tybatis/sql';
import { countMismatch } from './bind-values.js';

type Run = (statement: Statement) => Promise<StatementResult>;

/** A call without JDBC's braces. `{? = call f(?)}` becomes a select, and loses its first placeholder. */
export function unescapeCall(sql: string): { sql: string; isFunction: boolean } {
  const tokens = codeTokens(sql, mysqlSyntax);
  const call = tokens.findIndex(({ text }) => text.toLowerCase() === 'call');
  const lead = tokens.slice(0, Math.max(call, 0)).reduce((joined, { text }) => joined + text, '');
  if (!['{', '{?=', '?='].includes(lead)) return { sql, isFunction: false };
  const end = lead.startsWith('{') ? tokens.findLast(({ text }) => text === '}')?.start : undefined;
  const routine = sql.slice(tokens[call + 1]?.start, end);
  if (lead === '{') return { sql: `call ${routine}`, isFunction: false };
  return { sql: `select ${routine}${tokens.some(({ text }) => text === '(') ? '' : '()'}`, isFunction: true };
}

function isOut(parameter: Statement['parameters'][number] | undefined): boolean {
  return parameter?.mode === 'OUT' || parameter?.mode === 'INOUT';
}

function byColumn(set: ResultSet | undefined): ResultSet[] {
  return set?.columns.map((column, i) => ({ columns: [column], rows: [[set.rows[0]?.[i] ?? null]] })) ?? [];
}

/** OUT values go through user variables, which works whatever flags the connection was opened with. */
export async function callRoutine(statement: Statement, run: Run): Promise<StatementResult> {
  const { values, parameters } = statement;
  const { sql, isFunction } = unescapeCall(statement.sql);
  const send = (text: string, indexes: number[], type: Statement['type'] = 'PREPARED'): Promise<StatementResult> =>
    run({
      ...statement,
      sql: text,
      type,
      keyColumns: undefined,
      values: indexes.map((i) => values[i]),
      parameters: indexes.map((i) => parameters[i] ?? {}),
    });
  const all = [...values.keys()];
  if (isFunction)
    return { resultSets: [], count: 0, outValues: byColumn((await send(sql, all.slice(1))).resultSets[0]) };

  const outs = all.filter((i) => isOut(parameters[i]));
  if (outs.length === 0) return send(sql, all);
  const [start, ...pieces] = splitAtPlaceholders(sql, mysqlSyntax);
  if (pieces.length !== values.length) throw countMismatch(pieces.length, values.length);
  const variable = (i: number): string => `@tybatis_out_${i}`;
  const call = start + pieces.map((piece, i) => (outs.includes(i) ? `${variable(i)} ` : '?') + piece).join('');
  const ins = all.filter((i) => !outs.includes(i));

  await send(`set ${outs.map((i) => `${variable(i)} = ?`).join(', ')}`, outs);
  try {
    const { resultSets, count } = await send(call, ins);
    // As text, since a prepared select would keep the types that the variables first had.
    const read = await send(`select ${outs.map(variable).join(', ')}`, [], 'STATEMENT');
    return { resultSets, count, outValues: byColumn(read.resultSets[0]) };
  } finally {
    await send(`set ${outs.map((i) => `${variable(i)} = null`).join(', ')}`, []).catch(() => {});
  }
}
