import { openingAtEnd, type SqlSyntax, tokenize } from '@tybatis/sql';
import type { Fragment } from '../fragment.js';
import { rewriting } from '../sql-text.js';
import type { SqlNode } from './sql-node.js';

export interface Trim {
  readonly prefix?: Fragment;
  readonly suffix?: Fragment;
  readonly prefixOverrides: readonly string[];
  readonly suffixOverrides: readonly string[];
}

function withoutOverrides(sql: string, { prefixOverrides, suffixOverrides }: Trim): string {
  const has = (start: number, text: string): boolean =>
    start >= 0 && sql.slice(start, start + text.length).toUpperCase() === text.toUpperCase();
  // An override's whitespace must be there at the start, which keeps the `or` of `order_id`, but is not removed.
  const from = prefixOverrides.find((text) => has(0, text))?.trim().length ?? 0;
  const cut =
    suffixOverrides.map((text) => text.trim()).find((text) => has(sql.length - text.length, text))?.length ?? 0;
  return sql.slice(from, Math.max(from, sql.length - cut)).trim();
}

/** Whether trimming took the line end that closed a last comment, which would then swallow the SQL after the tag. */
function lostLineEnd(whole: string, trimmed: string, syntax: SqlSyntax): boolean {
  if (!/--|#/.test(trimmed.slice(trimmed.lastIndexOf('\n') + 1))) return false;
  return openingAtEnd(tokenize(trimmed, syntax)) !== '' && openingAtEnd(tokenize(whole, syntax)) === '';
}

const TRIM = rewriting((sql) => sql.trim());

/** A `<trim>`, and so a `<where>` or a `<set>`. */
export function trimNode(body: SqlNode, trim: Trim, syntax: SqlSyntax): SqlNode {
  const { prefix, suffix } = trim;
  const strip = rewriting((whole) => {
    const trimmed = withoutOverrides(whole.trim(), trim);
    return lostLineEnd(whole, trimmed, syntax) ? `${trimmed}\n` : trimmed;
  });

  return (out, scope) => {
    const { text, opening, written, separator } = out;
    const firstValue = out.values.length;
    out.text = out.empty;
    out.separator = undefined;
    if (separator) out.opening = separator.formAfter(out.opening).opening;
    if (prefix) out.opening = prefix.formAfter(out.opening).opening;
    body(out, scope);
    const { text: inner, opening: innerOpening } = out;
    const afterValues = out.values.length;
    out.text = text;
    out.opening = opening;
    out.written = written;
    out.separator = separator;
    if (inner.with(TRIM).sql === '') return;

    const stripped = inner.with(strip);
    if (prefix) out.write(prefix, scope);
    if (stripped.sql !== '') out.beginPiece(scope);
    if (out.values.length > afterValues) out.moveValues(afterValues, firstValue);
    out.text = out.text.with(stripped.appending);
    out.opening = innerOpening;
    if (suffix) out.write(suffix, scope);
  };
}
