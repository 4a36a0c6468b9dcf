import { ConfigurationError } from '@tybatis/core';
import { codeTokens, mysqlSyntax } from '@tybatis/sql';
import type { NumberTypes } from './client.js';
import type { Socket } from './socket.js';

class Numeral {
  readonly text: string;

  constructor(value: unknown) {
    this.text = String(value);
  }
}

const numeral = (value: unknown): Numeral => new Numeral(value);

/** Makes `bindValues` give what `literalOf` takes. */
export const NUMERALS: NumberTypes = {
  BIGINT: Object.assign((value: unknown) => numeral(value), { unsigned: numeral }),
  NEWDECIMAL: numeral,
};

/** A quote is doubled, which every SQL mode reads alike. */
export function literalOf(value: unknown, hasEscapes: boolean): string {
  if (typeof value === 'string') {
    return `'${(hasEscapes ? value.replaceAll('\\', '\\\\') : value).replaceAll("'", "''")}'`;
  }
  if (ArrayBuffer.isView(value)) {
    return `x'${Buffer.from(value.buffer, value.byteOffset, value.byteLength).toString('hex')}'`;
  }
  if (value instanceof Numeral) return value.text;
  return value === null ? 'null' : String(Number(value));
}

/** A literal of the value's kind that tells nothing of it. */
export function standInFor(value: unknown): string {
  if (typeof value === 'string') return "'x'";
  if (ArrayBuffer.isView(value)) return "x'78'";
  return value === null ? 'null' : '1';
}

/** Whether a backslash escapes. The server is asked, as its status flag can be out of date after a routine. */
export async function readsEscapes(socket: Socket, values: readonly unknown[]): Promise<boolean> {
  if (!values.some((value) => typeof value === 'string' && /[\\\u0080-\uffff]/.test(value))) return false;
  const [bytes, charset] = await socket.row("select hex('\\\\é'), @@character_set_client");
  // In GBK and its like, a character's last byte can swallow a backslash.
  if (!/^utf8/.test(String(charset)) || !/^(?:5C){1,2}C3A9$/.test(String(bytes))) {
    throw new ConfigurationError('This statement needs a value as a literal, which is safe only in a UTF-8 session.');
  }
  return bytes === '5CC3A9';
}

/** False if some SQL mode or server version could take a placeholder of this text to be inside a name or a comment. */
export function readsAlikeInEveryMode(sql: string): boolean {
  return codeTokens(sql, mysqlSyntax).every(({ kind, text, unterminated }) => {
    if (unterminated || text === '[') return false;
    if (kind === 'executableComment') return !/['"`#[?]|--|.\/\*/s.test(text);
    return !text.startsWith('"') || !text.replaceAll('\\\\', '').includes('\\"');
  });
}

/** Joins the pieces around the placeholders. Spaces keep a literal from fusing with a neighbour, except in `user@host`. */
export function fill(pieces: readonly string[], textAt: (index: number) => string): string {
  return pieces.reduce(
    (sql, piece, i) =>
      `${sql}${pieces[i - 1]?.endsWith('@') ? '' : ' '}${textAt(i - 1)}${piece.startsWith('@') ? '' : ' '}${piece}`,
  );
}
