import type { SqlStructure } from '@tybatis/sql';
import { type Tokens, word } from './guard/condition-tokens.js';
import { evaluate } from './guard/evaluate.js';
import { ConditionReader } from './guard/read-condition.js';
import { truthOf, varies } from './guard/values.js';

/** What a condition comes to: true or false for every row alike, `constant` if we cannot tell which, or `varies`. */
export type Verdict = boolean | 'constant' | 'varies';
export type Judge = (values: readonly unknown[], ignoresLinks?: boolean) => Verdict;

export const isNarrow = (verdict: Verdict): boolean => verdict === false || verdict === 'varies';

/** Finds out how little a condition depends on the row. */
export function judgeCondition(structure: SqlStructure, tokens: Tokens): Judge {
  const expression = new ConditionReader(structure).read(tokens);
  const dialect = structure.syntax.name;
  const mayBeLoose =
    dialect === 'mysql' || tokens.some((token) => ['COLLATE', 'CITEXT', 'CHAR', 'CHARACTER'].includes(word(token)));

  return (values, ignoresLinks = false) => {
    let collationMatters = false;
    const verdictIf = (isLoose: boolean): Verdict => {
      const textsAreLoose = (): boolean => {
        collationMatters = mayBeLoose;
        return isLoose;
      };
      const value = evaluate(expression, values, { dialect, ignoresLinks, textsAreLoose });
      return varies(value) ? 'varies' : value !== null && (truthOf(value) ?? 'constant');
    };
    // We do not know the collation, so the condition must be narrow under either kind.
    const verdict = verdictIf(false);
    return collationMatters && isNarrow(verdict) ? verdictIf(true) : verdict;
  };
}
