import type { Span } from './structure/nodes.js';
import type { Part, Spliced, SqlStructure } from './structure/sql-structure.js';
import type { Token } from './token.js';

const MAX_DEPTH = 100;
const MAX_PARTS = 1_000_000;
const LITERALS: Readonly<Record<string, string>> = { d: 'date', t: 'time', ts: 'timestamp' };
const SECONDS: Readonly<Record<string, number>> = { second: 1, minute: 60, hour: 3600, day: 86_400, week: 604_800 };

/** JDBC's functions that PostgreSQL spells otherwise, by name and count of arguments. `$1` is the first argument. */
const ON_POSTGRES = new Map(
  Object.entries({
    'char 1': 'chr($1)',
    'concat 2': '(($1) || ($2))',
    'curdate 0': 'current_date',
    'curtime 0': 'current_time',
    'database 0': 'current_database()',
    'dayname 1': "to_char($1, 'Day')",
    'dayofmonth 1': 'extract(day from $1)',
    'dayofweek 1': '(extract(dow from $1) + 1)',
    'dayofyear 1': 'extract(doy from $1)',
    'ifnull 2': 'coalesce($1, $2)',
    'insert 4': 'overlay($1 placing $4 from $2 for $3)',
    'lcase 1': 'lower($1)',
    'length 1': 'length(rtrim($1))',
    'locate 2': 'strpos($2, $1)',
    'locate 3': 'coalesce(nullif(strpos(substr($2, $3), $1), 0) + ($3) - 1, 0)',
    'log 1': 'ln($1)',
    'log10 1': 'log($1)',
    'monthname 1': "to_char($1, 'Month')",
    'rand 0': 'random()',
    'space 1': "repeat(' ', $1)",
    'substring 2': 'substr($1, $2)',
    'substring 3': 'substr($1, $2, $3)',
    'truncate 2': 'trunc($1, $2)',
    'ucase 1': 'upper($1)',
    'user 0': 'current_user',
    ...Object.fromEntries(
      ['year', 'quarter', 'month', 'week', 'hour', 'minute', 'second'].map((unit) => [
        `${unit} 1`,
        `extract(${unit} from $1)`,
      ]),
    ),
  }),
);

/** What `{fn convert(x, SQL_…)}` casts to on MySQL. */
const MYSQL_CASTS: readonly (readonly [RegExp, string])[] = [
  [/int/, 'signed'],
  [/char/, 'char'],
  [/binary/, 'binary'],
  [/^(?:decimal|numeric|double|float|real)$/, 'decimal(65, 30)'],
  [/^date$/, 'date'],
  [/^time$/, 'time'],
  [/^timestamp$/, 'datetime'],
];

function templateOf(database: string, name: string, args: readonly string[]): string | undefined {
  if (database === 'mysql') {
    const type =
      name === 'convert'
        ? MYSQL_CASTS.find(([pattern]) => pattern.test(args[1]?.replace('sql_', '') ?? ''))
        : undefined;
    return type && `cast($1 as ${type[1]})`;
  }
  const unit = /^(?:sql_tsi_)?([a-z]+)$/.exec(args[0] ?? '')?.[1];
  if (name === 'timestampadd' && unit)
    return `(($3) + ($2) * interval '${unit === 'quarter' ? '3 month' : `1 ${unit}`}')`;
  if (name === 'timestampdiff' && unit && Object.hasOwn(SECONDS, unit))
    return `trunc(extract(epoch from cast($3 as timestamptz) - cast($2 as timestamptz)) / ${SECONDS[unit]})`;
  return ON_POSTGRES.get(`${name} ${args.length}`);
}

/** Reads stretches of a text's tokens, from one index up to another. */
class Translator {
  readonly #structure: SqlStructure;
  readonly #tokens: readonly Token[];
  readonly #closers = new Map<number, number>();

  constructor(structure: SqlStructure) {
    this.#structure = structure;
    this.#tokens = structure.tokens;
    const open: number[] = [];
    for (const [i, { text, kind }] of this.#tokens.entries()) {
      if (kind !== 'punctuation') continue;
      if ('({['.includes(text)) open.push(i);
      else if (')}]'.includes(text)) this.#closers.set(open.pop() ?? -1, i);
    }
  }

  /** `span` is the text of these tokens, with whatever comments should stay around them. */
  translate(from: number, to: number, depth: number, span = this.#span(from, to)): Part[] {
    const pieces: Part[][] = [];
    let { start } = span;
    for (let at = from; at < to; at++) {
      const closer = this.#word(at) === '{' && depth < MAX_DEPTH ? this.#closers.get(at) : undefined;
      const translated = closer !== undefined && closer > at + 2 ? this.#escape(at + 1, closer, depth + 1) : undefined;
      if (!translated || translated.length > MAX_PARTS) continue;
      const whole = this.#span(at, (closer as number) + 1);
      pieces.push([{ start, end: whole.start }], translated);
      [start, at] = [whole.end, closer as number];
    }
    return [...pieces.flat(), { start, end: span.end }];
  }

  #escape(from: number, to: number, depth: number): Part[] | undefined {
    const keyword = this.#word(from);
    const database = this.#structure.syntax.name;
    if (keyword === 'escape' || keyword === 'limit') return this.translate(from, to, depth);
    if (keyword === 'oj') return this.translate(from + 1, to, depth);
    if (keyword === 'fn') return this.#call(from + 1, to, depth) ?? this.translate(from + 1, to, depth);
    if (!Object.hasOwn(LITERALS, keyword)) return undefined;
    const type = LITERALS[keyword];
    const value = this.translate(from + 1, to, depth);
    if (this.#tokens[from + 1]?.kind === 'string') return [`${type} `, ...value];
    return ['cast(', ...value, ` as ${database === 'mysql' && keyword === 'ts' ? 'datetime(6)' : type})`];
  }

  #call(from: number, to: number, depth: number): Part[] | undefined {
    if (this.#closers.get(from + 1) !== to - 1) return undefined;
    const args: [from: number, to: number][] = [];
    for (let [start, at] = [from + 2, from + 2]; at < to; at = (this.#closers.get(at) ?? at) + 1) {
      if (at < to - 1 && this.#word(at) !== ',') continue;
      if (at > start) args.push([start, at]);
      start = at + 1;
    }
    const template = templateOf(
      this.#structure.syntax.name,
      this.#word(from),
      args.map(([start]) => this.#word(start)),
    );
    const translated = template ? args.map(([start, end]) => this.translate(start, end, depth)) : [];
    return template
      ?.split(/\$(\d)/)
      .flatMap((piece, i): Part[] => (i % 2 ? (translated[Number(piece) - 1] ?? []) : [piece]));
  }

  #word(at: number): string {
    return this.#tokens[at]?.text.toLowerCase() ?? '';
  }

  #span(from: number, to: number): Span {
    const last = this.#tokens[to - 1] as Token;
    return { start: (this.#tokens[from] as Token).start, end: last.start + last.text.length };
  }
}

const translations = new WeakMap<SqlStructure, Spliced | undefined>();

/**
 * The SQL with JDBC's escapes, such as `{fn ucase(x)}` and `{d '2024-02-29'}`, in the database's own words. Undefined
 * if there is nothing to translate. `{call …}` is left for the driver, and SQLite's JDBC driver translates nothing.
 */
export function translateEscapes(structure: SqlStructure): Spliced | undefined {
  const { sql, syntax, tokens } = structure;
  if (syntax.name !== 'postgres' && syntax.name !== 'mysql') return undefined;
  if (!translations.has(structure)) {
    const parts = new Translator(structure).translate(0, tokens.length, 0, { start: 0, end: sql.length });
    translations.set(structure, parts.length > 1 ? structure.compose(parts) : undefined);
  }
  return translations.get(structure);
}
