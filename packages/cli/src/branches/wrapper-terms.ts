import { all, type Formula, not } from './formula.js';
import { cases, claimOn, constant, type Term } from './term.js';
import { isTrue } from './values.js';

/**
 * A property of one of `@tybatis/crud`'s wrappers that follows from its `nonEmptyOfWhere`. Taken as independent,
 * they would give SQL that no call renders.
 */
export function wrapperTerm(owner: Term, name: string, member: (owner: Term, name: string) => Term): Term | undefined {
  const hasWhere = (): Formula => claimOn(member(owner, '.nonEmptyOfWhere'), isTrue);
  if (name === 'sqlSegment' || name === 'customSqlSegment')
    return cases([hasWhere(), constant('some conditions')], [not(hasWhere()), member(owner, `.${name}`)]);
  if (name !== 'emptyOfWhere') return undefined;
  const isEmpty = all(
    claimOn(owner, (value) => value !== null),
    not(hasWhere()),
  );
  return cases([isEmpty, constant(true)], [not(isEmpty), constant(false)]);
}
