/** A claim about one value of the parameter. */
export interface Claim {
  readonly kind: 'claim';
  /** Names the value: equal keys are one value. */
  readonly key: string;
  /** The keys of the objects that hold it. */
  readonly parents: readonly string[];
  readonly holds: (value: unknown) => boolean;
  /** The values worth trying, beside the usual ones. */
  readonly candidates: readonly unknown[];
}

export type Formula = boolean | Claim | { readonly kind: 'all' | 'any'; readonly parts: readonly Formula[] };

/** Stands for a collection. */
export class Sized {
  static readonly #all = new Map<number, Sized>();

  private constructor(readonly length: number) {}

  static of(length: number): Sized {
    if (!Sized.#all.has(length)) Sized.#all.set(length, new Sized(length));
    return Sized.#all.get(length) as Sized;
  }
}

const negations = new WeakMap<object, Formula>();

export function not(formula: Formula): Formula {
  if (typeof formula === 'boolean') return !formula;
  let negation = negations.get(formula);
  if (negation !== undefined) return negation;
  negation =
    formula.kind === 'claim'
      ? { ...formula, holds: (value) => !formula.holds(value) }
      : join(formula.kind === 'all' ? 'any' : 'all', formula.parts.map(not));
  negations.set(formula, negation);
  return negation;
}

/** Claims about one value become one claim, so that the usual `a != null and a != ''` needs no search. */
function join(kind: 'all' | 'any', formulas: readonly Formula[]): Formula {
  const neutral = kind === 'all';
  if (formulas.includes(!neutral)) return !neutral;
  const parts = formulas.filter((part) => part !== neutral);
  const [first = neutral] = parts;
  if (parts.length < 2) return first;
  const claims = parts.filter((part): part is Claim => (part as Claim).kind === 'claim');
  if (claims.length < parts.length || claims.some(({ key }) => key !== claims[0]?.key)) return { kind, parts };
  return {
    ...(first as Claim),
    holds: (value) => claims[neutral ? 'every' : 'some']((claim) => claim.holds(value)),
    candidates: [...new Set(claims.flatMap(({ candidates }) => candidates))],
  };
}

export const all = (...formulas: Formula[]): Formula => join('all', formulas);
export const any = (...formulas: Formula[]): Formula => join('any', formulas);
