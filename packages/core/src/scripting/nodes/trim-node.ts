import type { Fragment } from '../fragment.js';
import { SqlBuffer } from '../sql-buffer.js';
import type { SqlNode } from './sql-node.js';

export interface Trim {
  readonly prefix?: Fragment;
  readonly suffix?: Fragment;
  readonly prefixOverrides: readonly string[];
  readonly suffixOverrides: readonly string[];
}

/** Whether `sql` has `upperCase` at `start`, whatever its case. The first letter spares most calls a copy. */
function matchesAt(sql: string, start: number, upperCase: string): boolean {
  const first = sql.charCodeAt(start);
  if (first < 128 && (first | 32) !== (upperCase.charCodeAt(0) | 32)) return false;
  return start >= 0 && sql.slice(start, start + upperCase.length).toUpperCase() === upperCase;
}

/** A `<trim>`, and so a `<where>` or a `<set>`. */
export function trimNode(body: SqlNode, trim: Trim): SqlNode {
  const { prefix, suffix } = trim;
  // An override's whitespace must be there at the start, which keeps the `or` of `order_id`, but is not removed.
  const starts = trim.prefixOverrides.map((text) => ({ text: text.toUpperCase(), length: text.trim().length }));
  const ends = trim.suffixOverrides.map((text) => text.trim().toUpperCase());

  return (out, scope) => {
    const inner = new SqlBuffer(out.opening);
    body(inner, scope);
    if (inner.emptyCollections) for (const collection of inner.emptyCollections) out.noteEmpty(collection);
    const whole = inner.sql.trim();
    if (whole === '') return;

    const from = starts.find(({ text }) => matchesAt(whole, 0, text))?.length ?? 0;
    const cut = ends.find((text) => matchesAt(whole, whole.length - text.length, text))?.length ?? 0;
    const sql = whole.slice(from, Math.max(from, whole.length - cut));
    if (prefix) out.write(prefix, scope);
    out.writeBuffer(inner, lostLineEnd(inner, whole) ? `${sql}\n` : sql, scope);
    if (suffix) out.write(suffix, scope);
  };
}

/** Whether trimming took the line end that closed a last comment, which would then swallow the SQL after the tag. */
function lostLineEnd(inner: SqlBuffer, trimmed: string): boolean {
  return inner.hasComment && inner.opening === '' && /--|#/.test(trimmed.slice(trimmed.lastIndexOf('\n') + 1));
}
