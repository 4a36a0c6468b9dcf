import { isCode } from '../code-tokens.js';
import type { SqlSyntax } from '../sql-syntax.js';
import type { Token } from '../token.js';
import { touches } from './keywords-of.js';
import { NotUnderstood } from './reader.js';

function doubtAbout(token: Token, previous: Token | undefined, { name }: SqlSyntax): string | undefined {
  const { kind, text } = token;
  if (kind === 'executableComment') return 'a comment that the server runs';
  if (token.unterminated && kind !== 'comment') return 'an unclosed quote';
  // SQLite stops reading there, and would drop a condition added after it.
  if (kind !== 'string' && text.includes('\0')) return 'a NUL character';
  if (kind === 'word' && /^[\ufeff\u00a0]/.test(text)) return 'a character that some servers take for a space';
  // It has the escapes of the string that it continues.
  if (name === 'postgres' && kind === 'string' && previous?.kind === 'string' && text.includes('\\'))
    return 'a backslash in a continued string';
  // Some versions drop `1.e` and read on.
  if (
    name === 'mysql' &&
    previous?.kind === 'number' &&
    touches(previous, token) &&
    /^e/i.test(text) &&
    previous.text.includes('.')
  )
    return 'an exponent without digits';
  return undefined;
}

/** Refuses text that a server may split into other tokens than these. */
export function refuseAmbiguity(tokens: readonly Token[], syntax: SqlSyntax): void {
  let previous: Token | undefined;
  for (const token of tokens) {
    const doubt = doubtAbout(token, previous, syntax);
    if (doubt) throw new NotUnderstood(`${doubt} at character ${token.start + 1}`);
    if (isCode(token)) previous = token;
  }
}
