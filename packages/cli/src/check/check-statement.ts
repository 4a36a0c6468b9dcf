import { type Configuration, ConnectionError, type MappedStatement, TybatisError } from '@tybatis/core';
import { readSql, type SqlSyntax } from '@tybatis/sql';
import { asText, descendantsOf, isElement } from '../branches/script-nodes.js';
import { type SentRendering, type SentRenderings, sentRenderingsOf } from '../branches/sent-renderings.js';
import { type Fault, isError } from './finding.js';
import { judgePlugins } from './judge-plugins.js';
import { lintPlaceholders } from './lint-placeholders.js';
import { lintColumns, lintIds } from './lint-results.js';
import { lintTests } from './lint-tests.js';
import { lintText } from './lint-text.js';
import { type Describe, prepareRenderings, type Verdict } from './prepare-renderings.js';
import { SourceText } from './source-text.js';

export interface Outcome extends Verdict {
  readonly assumed: readonly string[];
  readonly renderings: number;
}

const NUMERIC = ['integer', 'bigint', 'float', 'decimal'];

/** The columns that are numbers in each of the renderings' tables that has them. */
async function numericColumns(
  renderings: readonly SentRendering[],
  describe: Describe,
  syntax: SqlSyntax,
): Promise<Set<string>> {
  const tables = renderings.flatMap(({ sql }) =>
    readSql(sql, syntax).tables.map(({ start, name }) => sql.slice(start, name.end)),
  );
  const isNumeric = new Map<string, boolean>();
  for (const table of new Set(tables)) {
    const description = await describe(`select * from ${table}`).catch((error: unknown) => {
      if (!(error instanceof TybatisError) || error instanceof ConnectionError) throw error;
    });
    for (const { name, type, isArray } of description?.columns ?? []) {
      const key = name.toLowerCase();
      isNumeric.set(key, isNumeric.get(key) !== false && NUMERIC.includes(type) && !isArray);
    }
  }
  return new Set([...isNumeric.keys()].filter((name) => isNumeric.get(name)));
}

/** Checks one statement, less its `<selectKey>`. Without `describe`, only what needs no database is found. */
export async function checkStatement(
  statement: MappedStatement,
  configuration: Configuration,
  describe: Describe | undefined,
): Promise<Outcome> {
  let sent: SentRenderings;
  try {
    sent = await sentRenderingsOf(statement, configuration, describe);
  } catch (error) {
    if (!(error instanceof TybatisError) || error instanceof ConnectionError) throw error;
    const fault: Fault = { rule: 'refused', message: error.reason, location: statement.location };
    return { faults: [fault], unchecked: undefined, assumed: [], renderings: 0 };
  }
  const { syntax } = configuration.dialect;
  const { renderings, sketches, unchecked, unreachable } = sent;
  const everyRendering = [...renderings, ...sketches];
  const nodes = descendantsOf(statement.sqlSource.script ?? []);
  const source = new SourceText(
    nodes.flatMap((node) => (isElement(node) ? [] : asText(node))),
    syntax,
  );
  const columns = async () => (describe ? numericColumns(everyRendering, describe, syntax) : new Set<string>());
  const isStrict = configuration.settings.expressionEquality === 'STRICT';
  const dead = unreachable.filter(({ cause }) => cause === 'contradiction').map(({ branch }) => branch);
  const inDead = new Set(dead.flatMap(({ element }) => descendantsOf(element.children)));

  const unboundIn = (each: SentRendering) => lintPlaceholders(each, statement, syntax, describe !== undefined);

  const faults: Fault[] = [
    ...lintText(source),
    ...everyRendering.flatMap(unboundIn),
    ...(isStrict ? [] : await lintTests(nodes.filter(isElement), source, columns)),
    ...lintIds(statement),
    ...lintColumns(
      statement,
      everyRendering.filter(({ hasGap }) => !hasGap).map(({ sql }) => sql),
      syntax,
    ),
    ...dead
      .filter(({ element }) => !inDead.has(element))
      .map(
        ({ label, location }): Fault => ({ rule: 'unreachable', location, message: `No parameter takes ${label}.` }),
      ),
  ];
  const isQuoted = faults.some(({ rule }) => rule === 'quoted-parameter');
  const bound = renderings.filter((each) => unboundIn(each).length === 0);
  const verdict = describe && !isQuoted ? await prepareRenderings(statement, bound, describe, syntax) : undefined;
  faults.push(...(verdict?.faults ?? []));
  // A plugin does not understand SQL that is wrong, and the database says better why.
  const plugins = faults.some(isError)
    ? undefined
    : await judgePlugins(statement, everyRendering, configuration, describe);
  return {
    faults: [...faults, ...(plugins?.faults ?? [])],
    unchecked: describe
      ? (unchecked ?? verdict?.unchecked ?? plugins?.unchecked ?? (dead[0] && `${dead[0].label} was never taken`))
      : 'offline',
    assumed: [...new Set(renderings.flatMap(({ assumed }) => assumed))],
    renderings: renderings.length,
  };
}
