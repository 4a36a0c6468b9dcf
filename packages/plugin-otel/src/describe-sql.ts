import type { Attributes } from '@opentelemetry/api';
import { readSql, type SqlStructure, type SqlSyntax, type Token } from '@tybatis/sql';

const MAX_TEXT = 4096;
const descriptions = new WeakMap<SqlStructure, SqlDescription>();

export interface SqlDescription {
  /** Without literals and comments. */
  readonly text: string;
  /** Of few distinct values, so they suit a metric. */
  readonly attributes: Attributes;
}

function isLiteral({ kind, text, unterminated }: Token): boolean {
  if (kind === 'word') return /^(?:\d|true$|false$)/i.test(text);
  return kind === 'string' || kind === 'number' || kind === 'executableComment' || unterminated === true;
}

function withoutLiterals({ tokens }: SqlStructure): string {
  let text = '';
  let end = 0;
  for (const token of tokens) {
    if (text.length >= MAX_TEXT) break;
    if (text !== '' && token.start > end) text += ' ';
    text += isLiteral(token) ? '?' : token.text;
    end = token.start + token.text.length;
  }
  return text.slice(0, MAX_TEXT);
}

function attributesOf({ statements, tables, tokens }: SqlStructure): Attributes {
  if (statements.length > 1) return {};
  const kind = statements[0]?.kind;
  const verb = tokens.find((token) => token.kind === 'word')?.text;
  const operation =
    kind === 'query'
      ? 'select'
      : (kind ?? verb?.match(/^(?:select|insert|update|delete|call|create|alter|drop)$/i)?.[0]);
  const targets = tables.filter(({ isTarget }) => isTarget);
  const names = new Set(
    (targets.length > 0 ? targets : tables).map(({ qualifiers, name }) =>
      [...qualifiers, name].map(({ value }) => value).join('.'),
    ),
  );
  return {
    ...(operation && { 'db.operation.name': operation.toUpperCase() }),
    ...(names.size === 1 && { 'db.collection.name': [...names][0] }),
  };
}

export function describeSql(sql: string, syntax: SqlSyntax): SqlDescription {
  const structure = readSql(sql, syntax);
  let description = descriptions.get(structure);
  if (!description) {
    description = { text: withoutLiterals(structure), attributes: attributesOf(structure) };
    descriptions.set(structure, description);
  }
  return description;
}
