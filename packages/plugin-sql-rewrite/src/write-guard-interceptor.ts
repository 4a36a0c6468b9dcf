import type { BoundSql } from '@tybatis/core';
import { type SqlStructure, splitStatements } from '@tybatis/sql';
import { find, type Tokens } from './guard/condition-tokens.js';
import { judgeJoins } from './guard/judge-joins.js';
import { isNarrow, judgeCondition } from './judge-condition.js';
import { Rewriter, type RewriterOptions, refuse, requireUnderstood, signaturesFor } from './rewriter.js';

const MAY_HIDE_A_WRITE = ['UPDATE', 'DELETE', 'TRUNCATE', 'WITH', ''];

/** Throws if the write is too wide with these values or, where they are a preview's stand-ins, with any. */
type Check = (values: readonly unknown[], areStandIns: boolean) => void;

/** The condition without its last `count` AND-ed terms; undefined if that leaves none. */
function withoutLastTerms(tokens: Tokens, count: number): Tokens | undefined {
  if (count === 0) return tokens;
  const end = find(tokens, ['AND']).at(-count);
  return end === undefined ? undefined : tokens.slice(0, end);
}

function checksOf(structure: SqlStructure, implicitConditions: number): Check[] {
  const { problem, sql, syntax, writes } = structure;
  if (problem && splitStatements(sql, syntax).some(({ verb }) => MAY_HIDE_A_WRITE.includes(verb))) {
    requireUnderstood(structure, 'The write guard');
  }
  return writes.flatMap((write) => {
    if (write.kind === 'truncate') refuse('TRUNCATE deletes every row.');
    if (write.kind !== 'update' && write.kind !== 'delete') return [];
    const condition = write.where && withoutLastTerms(structure.tokensOf(write.where.body), implicitConditions);
    const judge = condition && judgeCondition(structure, condition);
    const joinsPickRows = judgeJoins(structure, write);
    const picking = [...write.sources.flatMap((source) => structure.tokensOf(source)), ...(condition ?? [])];
    const readsValues = picking.some(({ kind }) => kind === 'placeholder');
    return (values: readonly unknown[], areStandIns: boolean) => {
      if ((judge && isNarrow(judge(values))) || joinsPickRows(values)) return;
      if (areStandIns && readsValues) return;
      refuse(
        judge
          ? 'The WHERE does not depend on the row, so it could match them all.'
          : `The ${write.kind.toUpperCase()} has no WHERE${write.where ? ' but the conditions that were added for it' : ''}.`,
      );
    };
  });
}

/** Refuses an UPDATE or DELETE whose WHERE is missing, or holds for every row, unless an inner join picks its rows. */
export class WriteGuardInterceptor extends Rewriter<RewriterOptions> {
  static override readonly name: string = 'WriteGuardInterceptor';
  static readonly signatures = signaturesFor('guard');
  /** For each text, by its number of implicit conditions. */
  readonly #checks = new WeakMap<SqlStructure, (readonly Check[])[]>();

  constructor(options: RewriterOptions = {}) {
    super(options, []);
  }

  protected rewrite(structure: SqlStructure, { values, implicitConditions = 0, preview }: BoundSql): void {
    if (structure.problem === undefined && structure.writes.length === 0) return;
    const known = this.#checks.get(structure) ?? [];
    const checks = known[implicitConditions] ?? checksOf(structure, implicitConditions);
    known[implicitConditions] = checks;
    this.#checks.set(structure, known);
    for (const check of checks) check(values, preview !== undefined);
  }
}
