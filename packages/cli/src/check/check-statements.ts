import type { Configuration, MappedStatement } from '@tybatis/core';
import type { Terminal } from '../terminal.js';
import { checkStatement, type Outcome } from './check-statement.js';
import { type Findings, placeOf } from './finding.js';
import type { Describe } from './prepare-renderings.js';
import type { StatementReport } from './report.js';

/** Checks each statement, with its `<selectKey>`, and adds what it finds to `findings`. */
export async function checkStatements(
  statements: readonly MappedStatement[],
  configuration: Configuration,
  describe: Describe | undefined,
  findings: Findings,
  terminal: Terminal,
): Promise<StatementReport[]> {
  const reports: StatementReport[] = [];
  for (const statement of statements) {
    const { id, keys, location } = statement;
    terminal.progress(reports.length, statements.length, id);
    const parts = [statement, ...(keys?.selectKey ? [keys.selectKey.statement] : [])];
    const outcomes: Outcome[] = [];
    for (const part of parts) {
      const outcome = await checkStatement(part, configuration, describe);
      const branch = part === statement ? undefined : '<selectKey>';
      for (const fault of outcome.faults) findings.add({ ...fault, branch: fault.branch ?? branch }, id);
      outcomes.push(outcome);
    }
    const isFaulty = parts.some((part) => findings.hasErrorIn(part.id));
    const reason = isFaulty ? undefined : outcomes.find(({ unchecked }) => unchecked)?.unchecked;
    reports.push({
      id,
      ...placeOf(location),
      status: isFaulty ? 'faulty' : reason ? 'unchecked' : 'sound',
      reason,
      assumed: outcomes.flatMap(({ assumed }) => assumed),
      renderings: outcomes.reduce((sum, { renderings }) => sum + renderings, 0),
    });
  }
  return reports;
}
