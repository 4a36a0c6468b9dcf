import { type Configuration, type MappedStatement, ParameterError } from '@tybatis/core';
import { type SqlSyntax, splitStatements, tokenize } from '@tybatis/sql';
import { mayDiffer, provesNothing, refusalOf } from './plugin-doubts.js';
import { previewSql, type SentSql } from './preview-sql.js';
import { type Rendering, type Renderings, renderingsOf } from './renderings.js';
import { DATA_VERBS, type Unbound, unboundMessage, unboundPlaceholders } from './unbound-placeholders.js';

type Describe = (sql: string) => Promise<unknown>;

/** A rendering after JDBC's escapes and the plugins. Its `sql` is in the form that `describe` takes. */
export interface SentRendering extends Omit<Rendering, 'parameterMappings'> {
  /** One for each value; undefined for one that a plugin added. */
  readonly parameterMappings: readonly (Rendering['parameterMappings'][number] | undefined)[];
  readonly written: Rendering;
  readonly sent: SentSql;
  readonly unbound: readonly Unbound[];
}

export interface SentRenderings extends Omit<Renderings, 'renderings' | 'sketches'> {
  readonly renderings: SentRendering[];
  /** They are not for a database: a `${}` or a plugin needs a call to complete them. */
  readonly sketches: SentRendering[];
}

/** `describe` reads `?` as a placeholder, where a plain statement has none. */
export function describableSql({ sql, type }: SentSql, syntax: SqlSyntax): string {
  if (type !== 'STATEMENT' || syntax.name !== 'postgres') return sql;
  return tokenize(sql, syntax)
    .map(({ text }) => (text === '?' || text === '??' ? text + text : text))
    .join('');
}

/** The statements of a text that are safe to prepare: SQLite acts on some others as it prepares them. */
export function dataStatementsOf(sql: string, syntax: SqlSyntax): string[] {
  return splitStatements(sql, syntax).flatMap(({ sql, verb }) => (DATA_VERBS.has(verb) && verb !== 'CALL' ? sql : []));
}

async function send(
  written: Rendering,
  statement: MappedStatement,
  configuration: Configuration,
): Promise<SentRendering> {
  const { syntax } = configuration.dialect;
  const sent = await previewSql(written, statement, configuration);
  return {
    ...written,
    sql: describableSql(sent, syntax),
    parameterMappings: sent.sources.map((i) => (i === undefined ? undefined : written.parameterMappings[i])),
    assumed: [...written.assumed, ...sent.leftOut],
    written,
    sent,
    // With no environment, not even the ends of strings are known.
    unbound: configuration.environment ? unboundPlaceholders(sent, syntax) : [],
  };
}

/** Why only a call can tell whether the rendering is right, if it seems wrong and a plugin may be what it lacks. */
async function doubtOf(
  { sql, sent, written, unbound }: SentRendering,
  syntax: SqlSyntax,
  describe: Describe | undefined,
): Promise<string | undefined> {
  if (unbound[0]) return sent.leftOut[0] && `nothing binds ${unbound[0].text} while ${sent.leftOut[0]}`;
  if (!describe || !mayDiffer(sent, written.sql)) return undefined;
  for (const part of dataStatementsOf(sql, syntax)) {
    const error = await refusalOf(describe(part));
    if (error && provesNothing(error, sent, written.sql))
      return sent.refusal ?? `a plugin needs a call to complete its SQL, and without one: ${error.reason}`;
  }
  return undefined;
}

/** A statement's renderings as calls would send them. Throws what core refuses of every call. */
export async function sentRenderingsOf(
  statement: MappedStatement,
  configuration: Configuration,
  describe: Describe | undefined,
): Promise<SentRenderings> {
  const written = renderingsOf(statement, configuration);
  const renderings: SentRendering[] = [];
  const sketches: SentRendering[] = [];
  let { unchecked } = written;
  for (const each of [...written.renderings, ...written.sketches]) {
    const rendering = await send(each, statement, configuration);
    const isSketch = each.unknown.length > 0;
    const doubt = await doubtOf(rendering, configuration.dialect.syntax, isSketch ? undefined : describe);
    if (!each.hasGap) unchecked ??= doubt;
    (isSketch || doubt ? sketches : renderings).push(doubt ? { ...rendering, unbound: [] } : rendering);
  }
  return { renderings, sketches, unchecked, unreachable: written.unreachable };
}

/** The same, for a tool that stops at a statement's first fault: a placeholder that nothing binds is thrown. */
export async function describableRenderingsOf(
  statement: MappedStatement,
  configuration: Configuration,
  describe: Describe,
): Promise<SentRenderings> {
  const found = await sentRenderingsOf(statement, configuration, describe);
  const unbound = [...found.renderings, ...found.sketches].flatMap(({ unbound }) => unbound);
  const first = unbound.find(({ mayBeColumn }) => !mayBeColumn);
  if (first) throw new ParameterError(unboundMessage(first.text, configuration.dialect.syntax));
  return found;
}
