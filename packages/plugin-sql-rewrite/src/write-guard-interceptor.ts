import type { BoundSql } from '@tybatis/core';
import { type SqlStructure, splitStatements } from '@tybatis/sql';
import { type Judge, judgeCondition } from './judge-condition.js';
import { Rewriter, type RewriterOptions, refuse, requireUnderstood, signaturesFor } from './rewriter.js';

const MAY_HIDE_A_WRITE = ['UPDATE', 'DELETE', 'TRUNCATE', 'WITH', ''];

function judgesOf(structure: SqlStructure): Judge[] {
  const { problem, sql, syntax, writes } = structure;
  if (problem && splitStatements(sql, syntax).some(({ verb }) => MAY_HIDE_A_WRITE.includes(verb))) {
    requireUnderstood(structure, 'The write guard');
  }
  return writes.flatMap((write) => {
    if (write.kind === 'truncate') refuse('TRUNCATE deletes every row.');
    if (write.kind !== 'update' && write.kind !== 'delete') return [];
    return write.where
      ? [judgeCondition(structure, write.where.body)]
      : refuse(`The ${write.kind.toUpperCase()} has no WHERE.`);
  });
}

/** Refuses an UPDATE or DELETE whose WHERE is missing, or holds for every row. */
export class WriteGuardInterceptor extends Rewriter<RewriterOptions> {
  static readonly signatures = signaturesFor('guard');
  readonly #judges = new WeakMap<SqlStructure, readonly Judge[]>();

  constructor(options: RewriterOptions = {}) {
    super(options, []);
  }

  protected rewrite(structure: SqlStructure, { values }: BoundSql): void {
    if (structure.problem === undefined && structure.writes.length === 0) return;
    const judges = this.#judges.get(structure) ?? judgesOf(structure);
    this.#judges.set(structure, judges);
    for (const judge of judges) {
      const verdict = judge(values);
      if (verdict === true || verdict === 'constant')
        refuse('The WHERE does not depend on the row, so it could match them all.');
    }
  }
}
