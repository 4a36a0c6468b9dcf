import type { BoundSql } from '@tybatis/core';
import { type SqlStructure, splitStatements } from '@tybatis/sql';
import { judgeJoins } from './guard/judge-joins.js';
import { isNarrow, judgeCondition } from './judge-condition.js';
import { Rewriter, type RewriterOptions, refuse, requireUnderstood, signaturesFor } from './rewriter.js';

const MAY_HIDE_A_WRITE = ['UPDATE', 'DELETE', 'TRUNCATE', 'WITH', ''];

/** Throws if the write is too wide with these values. */
type Check = (values: readonly unknown[]) => void;

function checksOf(structure: SqlStructure): Check[] {
  const { problem, sql, syntax, writes } = structure;
  if (problem && splitStatements(sql, syntax).some(({ verb }) => MAY_HIDE_A_WRITE.includes(verb))) {
    requireUnderstood(structure, 'The write guard');
  }
  return writes.flatMap((write) => {
    if (write.kind === 'truncate') refuse('TRUNCATE deletes every row.');
    if (write.kind !== 'update' && write.kind !== 'delete') return [];
    const judge = write.where && judgeCondition(structure, structure.tokensOf(write.where.body));
    const joinsPickRows = judgeJoins(structure, write);
    return (values: readonly unknown[]) => {
      if ((judge && isNarrow(judge(values))) || joinsPickRows(values)) return;
      refuse(
        judge
          ? 'The WHERE does not depend on the row, so it could match them all.'
          : `The ${write.kind.toUpperCase()} has no WHERE.`,
      );
    };
  });
}

/** Refuses an UPDATE or DELETE whose WHERE is missing, or holds for every row, unless an inner join picks its rows. */
export class WriteGuardInterceptor extends Rewriter<RewriterOptions> {
  static readonly signatures = signaturesFor('guard');
  readonly #checks = new WeakMap<SqlStructure, readonly Check[]>();

  constructor(options: RewriterOptions = {}) {
    super(options, []);
  }

  protected rewrite(structure: SqlStructure, { values }: BoundSql): void {
    if (structure.problem === undefined && structure.writes.length === 0) return;
    const checks = this.#checks.get(structure) ?? checksOf(structure);
    this.#checks.set(structure, checks);
    for (const check of checks) check(values);
  }
}
