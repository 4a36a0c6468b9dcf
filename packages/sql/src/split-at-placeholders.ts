import type { SqlSyntax } from './sql-syntax.js';
import { tokenize } from './tokenize.js';

/** The text around the `?` placeholders, so one piece more than there are of them, with `??` turned into `?`. */
export function splitAtPlaceholders(sql: string, syntax: SqlSyntax): string[] {
  const pieces: string[] = [];
  let piece = '';
  for (const { kind, text } of tokenize(sql, syntax)) {
    if (kind === 'placeholder') {
      pieces.push(piece);
      piece = '';
    } else {
      piece += text === '??' ? '?' : text;
    }
  }
  pieces.push(piece);
  return pieces;
}
