import { type DatabaseError, type Description, type MappedStatement, TimeoutError } from '@tybatis/core';
import { type SqlSyntax, splitStatements } from '@tybatis/sql';
import { refusalOf } from '../branches/plugin-doubts.js';
import type { SentRendering } from '../branches/sent-renderings.js';
import type { Fault } from './finding.js';
import { locate, type Refusal, searchStop } from './locate.js';

export type Describe = (sql: string) => Promise<Description>;

export interface Verdict {
  readonly faults: Fault[];
  readonly unchecked: string | undefined;
}

/** Databases accept these at prepare time with little or no look at what they name. */
const UNJUDGED = new Set(
  `ALTER ANALYZE ATTACH BEGIN CALL CHECK CHECKPOINT CLOSE CLUSTER COMMENT COMMIT COPY CREATE DEALLOCATE DECLARE DESC
  DESCRIBE DETACH DISCARD DO DROP END EXEC EXECUTE EXPLAIN FETCH FLUSH GRANT HANDLER KILL LISTEN LOAD LOCK NOTIFY OPTIMIZE
  PRAGMA PREPARE REFRESH REINDEX RELEASE RENAME REPAIR RESET REVOKE ROLLBACK SAVEPOINT SET SHOW START TRUNCATE UNLISTEN
  UNLOCK USE VACUUM XA`.split(/\s+/),
);
/** After these, the rest of the text runs against a schema that does not exist yet. */
const CHANGES_SCHEMA = /^(?:ALTER|ATTACH|CREATE|DROP|RENAME|USE)$/;
/** PostgreSQL's codes for types that only a call's values settle. */
const NEEDS_VALUES = ['42P18', '42725'];

const isSyntaxError = ({ reason }: DatabaseError): boolean => /syntax|incomplete input/i.test(reason);

/** Has the database prepare each rendering, and turns its refusals into faults. */
export async function prepareRenderings(
  statement: MappedStatement,
  renderings: readonly SentRendering[],
  describe: Describe,
  syntax: SqlSyntax,
): Promise<Verdict> {
  if (statement.statementType === 'CALLABLE') return { faults: [], unchecked: 'a CALLABLE cannot be judged unrun' };
  const refusals: Refusal[] = [];
  let unchecked: string | undefined;
  let accepted = 0;
  for (const rendering of renderings) {
    for (const { sql, verb } of splitStatements(rendering.sql, syntax)) {
      if (UNJUDGED.has(verb)) {
        unchecked ??= `${verb} cannot be judged unrun`;
        if (CHANGES_SCHEMA.test(verb)) break;
        continue;
      }
      const error = await refusalOf(describe(sql));
      if (!error) accepted++;
      else if (error instanceof TimeoutError || NEEDS_VALUES.includes(error.code ?? '')) unchecked ??= error.reason;
      else refusals.push({ rendering, sql, error, stop: await searchStop(sql, error, syntax, describe) });
    }
  }

  const passed = renderings.filter((rendering) => refusals.every((refusal) => refusal.rendering !== rendering));
  const proofs = refusals.filter(({ rendering }) => !rendering.hasGap);
  const untried = renderings.flatMap(({ branches }) => branches).find((branch) => !isTakenBy(passed, branch));
  if (untried) unchecked ??= `${untried.label} could be rendered only beside an empty <set> or <foreach>`;
  if (accepted === 0) unchecked ??= 'it renders no SQL that can be prepared';
  return { faults: faultsOf(statement, proofs, passed, syntax), unchecked };
}

function isTakenBy(renderings: readonly SentRendering[], branch: SentRendering['branches'][number]): boolean {
  return renderings.some(({ branches }) => branches.includes(branch));
}

function faultsOf(
  statement: MappedStatement,
  refusals: readonly Refusal[],
  passed: readonly SentRendering[],
  syntax: SqlSyntax,
): Fault[] {
  const faults: Fault[] = [];
  let hasSyntaxError = false;
  for (const refusal of refusals) {
    const { rendering, sql, error } = refusal;
    const { appetite, target } = rendering;
    const isSyntax = isSyntaxError(error);
    // One missing WHERE breaks every branch that stands alone.
    if ((appetite === 'none' && faults.length > 0) || (appetite === 'fewest' && isSyntax && hasSyntaxError)) continue;
    hasSyntaxError ||= isSyntax;

    const alike = refusals.filter((other) => other.error.reason === error.reason).map((other) => other.rendering);
    const isCommon = (branch: SentRendering['branches'][number]): boolean =>
      alike.every(({ branches }) => branches.includes(branch));
    const suspect = rendering.branches.find((branch) => isCommon(branch) && !isTakenBy(passed, branch));
    const blame = locate(refusal, syntax);
    const isAlone = appetite === 'fewest' && (isSyntax || !blame) && passed.length > 0;
    const branch = isAlone ? target : (blame?.branch ?? (isSyntax || !blame ? suspect : undefined));
    const where = isAlone ? ', with the other branches left out' : '';
    faults.push({
      rule: appetite === 'none' ? 'no-branch-taken' : 'sql',
      message: appetite === 'none' ? `With every optional branch left out: ${error.reason}` : error.reason,
      location: blame?.location ?? suspect?.location ?? statement.location,
      branch: branch && branch.label + where,
      sql: sql.trim(),
      identity: blame?.word,
    });
  }
  return faults;
}
