import { postgresSyntax, splitAtPlaceholders } from '@tybatis/sql';
import { type NestedToken, nestedTokens } from './nested-tokens.js';
import type { Plan } from './plan.js';
import type { Shape } from './shape.js';

const QUERIES = ['SELECT', 'VALUES', 'TABLE', '('];
const WRITES = ['INSERT', 'UPDATE', 'DELETE', 'MERGE'];
const AFTER_COMPARISON = /(?:[=<>]|\b(?:between|and)|\bin\s*\()\s*$/i;
const AFTER_OPERATOR = /[-+*/%^<>]=?\s*$/;
const BEFORE_OPERATOR = /^\s*[-+*/%^<>|:]/;
const WORD_CHARACTER = /[\w$\u0080-\uffff]/;

function verbOf(tokens: readonly NestedToken[]): string {
  const first = tokens[0]?.word ?? tokens[0]?.text ?? '';
  if (first !== 'WITH') return first;
  const isVerb = ({ word = '', depth }: NestedToken, i: number): boolean =>
    depth === 0 && tokens[i - 1]?.text === ')' && (QUERIES.includes(word) || WRITES.includes(word));
  return tokens.find(isVerb)?.word ?? first;
}

/** `ID` and `id` mean the column id. A name in mixed case is exact, as with JDBC. */
export function columnName(name: string): string {
  if (/^".+"$/s.test(name)) return name.slice(1, -1).replaceAll('""', '"');
  return name === name.toUpperCase() ? name.toLowerCase() : name;
}

function numbered(pieces: readonly string[]): string {
  let sql = pieces[0] ?? '';
  for (let i = 1; i < pieces.length; i++) {
    const [before = '', after = ''] = [pieces[i - 1], pieces[i]];
    const gap = (character = ''): string => (WORD_CHARACTER.test(character) ? ' ' : '');
    sql += `${gap(before.at(-1))}$${i}${gap(after[0])}${after}`;
  }
  return sql;
}

/** What is worked out once for a text. */
export class SqlText {
  /** As the server gets it. */
  readonly sql: string;
  /** The text around the placeholders. */
  readonly pieces: readonly string[];
  readonly verb: string;
  /** Sent as a simple query: plain statements, DDL and transaction control. */
  readonly isSimple: boolean;
  /** A query or a write. The server checks only these when a named statement's columns change. */
  readonly isData: boolean;
  readonly isWrite: boolean;
  /** Whether DECLARE takes it. */
  readonly isQuery: boolean;
  /** Whose RETURNING gives the keys, if any are wanted. */
  readonly returning: 'added' | 'own' | undefined;
  /** One for each combination of value types, the latest first. */
  plans: readonly Plan[] = [];
  /** That of the latest result. */
  shape: Shape | undefined;
  #compared: boolean[] | undefined;

  constructor(source: string, isPlain: boolean, keyColumns: readonly string[] | undefined) {
    const tokens = nestedTokens(source);
    const verb = verbOf(tokens);
    let sql = source;
    if (keyColumns && (verb === 'INSERT' || verb === 'UPDATE')) {
      this.returning = tokens.some(({ word, depth }) => word === 'RETURNING' && depth === 0) ? 'own' : 'added';
      const { start, text } = tokens.at(-1) as NestedToken;
      const list = keyColumns.map((name) => `"${columnName(name).replaceAll('"', '""')}"`).join(', ') || '*';
      if (this.returning === 'added') sql = `${source.slice(0, start + text.length)} returning ${list}`;
    }
    this.verb = verb;
    this.pieces = isPlain ? [sql] : splitAtPlaceholders(sql, postgresSyntax);
    this.sql = numbered(this.pieces);
    this.isData = QUERIES.includes(verb) || WRITES.includes(verb);
    this.isSimple = isPlain || (this.pieces.length === 1 && !this.isData);
    this.isWrite = !QUERIES.includes(verb);
    this.isQuery =
      QUERIES.includes(verb) &&
      !tokens.some(({ word = '' }, i) => word === 'INTO' || (WRITES.includes(word) && tokens[i - 1]?.text === '('));
  }

  /** Whether a placeholder is, by itself, the right side of a comparison or an item of an IN list. */
  isCompared(position: number): boolean {
    if (!this.#compared) {
      let isInList = false;
      this.#compared = this.pieces.slice(1).map((after, i) => {
        const before = (this.pieces[i] as string).trimEnd().slice(-40);
        isInList = AFTER_COMPARISON.test(before) || (isInList && before.trim() === ',');
        return isInList && !BEFORE_OPERATOR.test(after);
      });
    }
    return this.#compared[position] === true;
  }

  /** Whether a placeholder is next to an operator, and so is not stored as it is. */
  isComputed(position: number): boolean {
    const [before = '', after = ''] = this.pieces.slice(position, position + 2);
    return AFTER_OPERATOR.test(before.trimEnd().slice(-2)) || /^\s*[-+*/%^<>]/.test(after);
  }
}
