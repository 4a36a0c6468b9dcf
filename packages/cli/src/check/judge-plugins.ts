import type { Configuration, MappedStatement } from '@tybatis/core';
import { provesNothing, refusalOf } from '../branches/plugin-doubts.js';
import { previewSql } from '../branches/preview-sql.js';
import { dataStatementsOf, describableSql, type SentRendering } from '../branches/sent-renderings.js';
import type { Fault } from './finding.js';
import type { Describe, Verdict } from './prepare-renderings.js';

const PASSED: Verdict = { faults: [], unchecked: undefined };

/** A refusal with every optional branch left out is a guard at work. One that no call with a branch escapes is a finding. */
function judgeRefusals(statement: MappedStatement, renderings: readonly SentRendering[]): Verdict {
  const whole = renderings.filter(({ hasGap }) => !hasGap);
  const refused = whole.filter(({ sent, unknown }) => sent.refusal !== undefined && unknown.length === 0);
  const others = whole.filter((rendering) => !refused.includes(rendering));
  if (refused[0] && others.length === 0) {
    const message = `A plugin refuses every call: ${refused[0].sent.refusal}`;
    return { faults: [{ rule: 'refused', message, location: statement.location }], unchecked: undefined };
  }
  const faults = refused.flatMap(({ branches, sent }): Fault | [] => {
    const branch = branches.find((each) => others.every(({ branches }) => !branches.includes(each)));
    if (!branch) return [];
    const message = `A plugin refuses the calls that take this branch: ${sent.refusal}`;
    return { rule: 'plugin-doubt', message, location: branch.location, branch: branch.label };
  });
  return { faults, unchecked: faults[0] && `a plugin refuses ${faults[0].branch}` };
}

/** What goes wrong only in circumstances that plugins assume, such as inside a tenant. Other calls may work. */
async function judgeCircumstances(
  statement: MappedStatement,
  { written, sent: usual, sql: usualSql }: SentRendering,
  configuration: Configuration,
  describe: Describe | undefined,
): Promise<Verdict | undefined> {
  const { syntax } = configuration.dialect;
  const sent = await previewSql(written, statement, configuration, true);
  const sql = describableSql(sent, syntax);
  const firstRefusal = async (text: string) => {
    for (const part of describe ? dataStatementsOf(text, syntax) : []) {
      const error = await refusalOf((describe as Describe)(part));
      if (error) return error;
    }
    return undefined;
  };
  const error = sent.refusal === undefined && sql !== usualSql ? await firstRefusal(sql) : undefined;
  const reason = sent.refusal ?? (error && !provesNothing(error, sent, written.sql) ? error.reason : undefined);
  // What fails either way has its own finding.
  if (reason === undefined || (await firstRefusal(usualSql))) return undefined;
  const circumstances = usual.circumstances.join(' and ');
  const message = `It fails when ${circumstances}: ${reason}`;
  return {
    faults: [{ rule: 'plugin-doubt', message, location: statement.location, sql: error && sql.trim() }],
    unchecked: `it fails when ${circumstances}`,
  };
}

/** Finds the renderings that plugins refuse, or turn into SQL that the database refuses for some calls only. */
export async function judgePlugins(
  statement: MappedStatement,
  renderings: readonly SentRendering[],
  configuration: Configuration,
  describe: Describe | undefined,
): Promise<Verdict> {
  const refusals = judgeRefusals(statement, renderings);
  if (refusals.faults.length > 0) return refusals;
  for (const rendering of renderings) {
    const { sent, hasGap, appetite, unknown } = rendering;
    const isTypical = !hasGap && appetite !== 'none' && unknown.length === 0;
    if (!isTypical || sent.circumstances.length === 0 || sent.refusal !== undefined) continue;
    const verdict = await judgeCircumstances(statement, rendering, configuration, describe);
    if (verdict) return verdict;
  }
  return PASSED;
}
