import { all, any, type Formula } from './formula.js';

/** A constant, or with a key a value of the parameter as `view` shows it. */
export interface Operand {
  readonly key?: string;
  readonly parents: readonly string[];
  readonly view: (value: unknown) => unknown;
}

/** What an expression gives in each case. It has several cases after a `?:`, or a `<bind>` inside a branch. */
export type Term = readonly (Operand & { readonly when: Formula })[];

export const constant = (value: unknown): Term => [{ when: true, parents: [], view: () => value }];

export function variable(key: string, parents: readonly string[] = []): Term {
  return [{ when: true, key, parents, view: (value) => value }];
}

export function viewed(term: Term, change: (value: unknown) => unknown): Term {
  return term.map((each) => ({ ...each, view: (value) => change(each.view(value)) }));
}

/** The cases of several terms, each under its condition. Equal constants become one case. */
export function cases(...choices: (readonly [Formula, Term])[]): Term {
  const merged = new Map<unknown, Term[number]>();
  for (const [condition, term] of choices) {
    for (const each of term) {
      const identity = each.key === undefined ? each.view(null) : {};
      const when = any(merged.get(identity)?.when ?? false, all(condition, each.when));
      if (when !== false) merged.set(identity, { ...each, when });
    }
  }
  return [...merged.values()];
}

/** Every route asks the same claims about the same few values. */
function remembered(holds: (value: unknown) => boolean): (value: unknown) => boolean {
  const answers = new Map<unknown, boolean>();
  return (value) => answers.get(value) ?? (answers.set(value, holds(value)).get(value) as boolean);
}

export function claimOn(term: Term, holds: (value: unknown) => boolean, candidates: unknown[] = []): Formula {
  const claim = ({ key, parents, view }: Operand): Formula =>
    key === undefined
      ? holds(view(null))
      : { kind: 'claim', key, parents, candidates, holds: remembered((value) => holds(view(value))) };
  return any(...term.map((each) => all(each.when, claim(each))));
}

export function keyOf(term: readonly Operand[]): string {
  return term.map(({ key, view }) => key ?? JSON.stringify(view(null))).join('|');
}
