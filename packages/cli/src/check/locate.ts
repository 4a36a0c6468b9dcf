import type { DatabaseError, SourceLocation } from '@tybatis/core';
import { codeTokens, type SqlSyntax, type Token } from '@tybatis/sql';
import type { Branch } from '../branches/outline.js';
import type { SentRendering } from '../branches/sent-renderings.js';
import { SourceText, wordOf } from './source-text.js';

export interface Refusal {
  readonly rendering: SentRendering;
  /** One statement of the rendering. */
  readonly sql: string;
  readonly error: DatabaseError;
  /** The index of the token at fault, if it had to be searched for. */
  readonly stop: number | undefined;
}

export interface Blame {
  readonly location: SourceLocation | undefined;
  readonly branch: Branch | undefined;
  readonly word: string;
}

const NAMED = [
  /no such \w+: "?([^\s"]+)/,
  /(?:no column named|ambiguous column name:) (\S+)/,
  /(?:column|function) ([\w.]+)(?:\(.*\))? does not exist/i,
  /["'`]([^"'`]+)["'`]/,
];
const CONTEXT = 6;

/** The index of the token of `sql` at which the parser stopped, where the message or the client's error says. */
function stopIn(sql: string, tokens: readonly Token[], error: DatabaseError): number | undefined {
  const near = / near '(.*)' at line \d+$/s.exec(error.reason)?.[1]?.replace(/\.\.\.$/, '');
  if (near === '' || /at end of input|incomplete input/.test(error.reason)) return tokens.length - 1;
  if (near !== undefined) {
    const offset = sql.trimEnd().endsWith(near.trimEnd()) ? sql.lastIndexOf(near.trimEnd()) : sql.indexOf(near);
    return offset < 0 ? undefined : tokens.findIndex(({ start }) => start >= offset);
  }
  const position = Number((error.cause as { position?: string } | undefined)?.position);
  if (!position) return undefined;
  // The server counts in text whose placeholders are `$1`, `$2`, and so on.
  let [count, shift] = [0, 0];
  return tokens.findIndex(({ kind, start, text }) => {
    if (kind === 'placeholder') shift += String(++count).length;
    return start + text.length + shift >= position;
  });
}

/** The source token whose neighbours are most like those of `rendered[at]`. Trimming keeps the two rows from being equal. */
function counterpart(source: readonly Token[], rendered: readonly Token[], at: number): Token | undefined {
  const run = (from: number, step: number): number => {
    let n = 1;
    while (n < CONTEXT && wordOf(source[from + n * step]) === wordOf(rendered[at + n * step])) n++;
    return n;
  };
  const scored = source.flatMap((token, i) =>
    wordOf(token) === wordOf(rendered[at])
      ? { token, score: run(i, 1) + run(i, -1) - Math.abs(i - at) / source.length }
      : [],
  );
  return scored.sort((a, b) => b.score - a.score)[0]?.token;
}

/** SQLite names the token but not its place: it ends the shortest start of the SQL that is refused in the same words. */
export async function searchStop(
  sql: string,
  error: DatabaseError,
  syntax: SqlSyntax,
  describe: (sql: string) => Promise<unknown>,
): Promise<number | undefined> {
  const near = /^near "(.+)": syntax error/s.exec(error.reason)?.[1];
  if (near === undefined) return undefined;
  const tokens = codeTokens(sql, syntax);
  const places = tokens.filter(({ text }) => text === near);
  let [low, high] = [0, places.length - 1];
  while (low < high) {
    const middle = (low + high) >>> 1;
    const isSame = await describe(sql.slice(0, (places[middle] as Token).start + near.length)).then(
      () => false,
      (other: DatabaseError) => other.reason === error.reason,
    );
    if (isSame) high = middle;
    else low = middle + 1;
  }
  return tokens.indexOf(places[low] as Token);
}

function named(tokens: readonly Token[], message: string): Token | undefined {
  const name = NAMED.map((pattern) => pattern.exec(message)?.[1]).find(Boolean);
  // A table's name may come with a schema that the SQL leaves out.
  for (let parts = name?.toLowerCase().split('.') ?? []; parts.length > 0; parts = parts.slice(1)) {
    const places = [...tokens.keys()].filter((i) => parts.every((part, n) => wordOf(tokens[i + 2 * n]) === part));
    const isBare = (i: number): boolean =>
      !['.', 'as'].includes(wordOf(tokens[i - 1])) && wordOf(tokens[i + 2 * parts.length - 1]) !== '.';
    const at = places.find(isBare) ?? places[0];
    if (at !== undefined) return tokens[at];
  }
  return undefined;
}

/** The place in the mapper of the token that the database complains of. */
export function locate({ error, sql, rendering, stop: found }: Refusal, syntax: SqlSyntax): Blame | undefined {
  const source = new SourceText(rendering.pieces, syntax);
  const tokens = codeTokens(sql, syntax);
  const stop = found ?? stopIn(sql, tokens, error);
  const atStop = stop !== undefined && stop >= 0 ? counterpart(source.tokens, tokens, stop) : undefined;
  const token = atStop ?? named(source.tokens, error.reason);
  if (!token) return undefined;
  const { run, location } = source.trace(token.start);
  return { location, branch: run?.branch, word: wordOf(token) };
}
