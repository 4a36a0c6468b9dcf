import { readSql, type SqlSyntax, translateEscapes } from '@tybatis/sql';
import type { BoundSql } from '../model/bound-sql.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { textOf } from '../model/script.js';
import type { Step } from './steps.js';

/** Whether the statement's SQL can hold a brace. */
export function mayHoldEscapes({ sqlSource: { script } }: MappedStatement): boolean {
  return !script || /(?<!#)\{/.test(textOf(script));
}

/** The step that puts JDBC's escapes in the database's own words, before any interceptor reads the SQL. */
export function escapeTranslator(syntax: SqlSyntax): Step<BoundSql, BoundSql> {
  return (call, boundSql) => {
    if (!boundSql.sql.includes('{')) return boundSql;
    const structure = readSql(boundSql.sql, syntax);
    const { tokens } = structure;
    call.isEscapedCall = tokens.some(({ text }, i) => text === '{' && /^call$/i.test(tokens[i + 1]?.text ?? ''));
    const translated = translateEscapes(structure);
    if (translated) call.renderedSql = boundSql.apply(translated).sql;
    return boundSql;
  };
}
