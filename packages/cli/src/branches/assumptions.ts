import { type Claim, type Formula, not, Sized } from './formula.js';

const USUAL = [null, '\0', '', 0, 1, true, false, ...[0, 1, 2].map(Sized.of)];
const MAX_STEPS = 2000;

const isPresent = (value: unknown): boolean => value !== null;

/** The latest claim about a value, and the candidates that satisfy it and all before it. */
interface Known {
  readonly claim: Claim;
  readonly values: readonly unknown[];
  readonly earlier: Known | undefined;
}

function fits(value: unknown, known: Known | undefined): boolean {
  for (let each = known; each; each = each.earlier) if (!each.claim.holds(value)) return false;
  return true;
}

/** What one rendering has assumed of the parameter so far. Some parameter always satisfies all of it. */
export class Assumptions {
  /** The search was cut short, so a refusal proves nothing. */
  isIncomplete = false;
  readonly #known = new Map<string, Known | undefined>();
  /** The key of each claim in the order of making, to take them back by. */
  readonly #trail: string[] = [];
  #steps = 0;

  /** Assumes the formula, unless it contradicts what is assumed already. */
  assume(formula: Formula): boolean {
    this.#steps = 0;
    return this.#satisfy([formula]);
  }

  allows(formula: Formula): boolean {
    const mark = this.#trail.length;
    const isAllowed = this.assume(formula);
    this.#undoTo(mark);
    return isAllowed;
  }

  #undoTo(mark: number): void {
    for (const key of this.#trail.splice(mark)) this.#known.set(key, this.#known.get(key)?.earlier);
  }

  #isPossible({ key, holds, candidates }: Claim): boolean {
    const known = this.#known.get(key);
    return (known?.values ?? USUAL).some(holds) || candidates.some((value) => holds(value) && fits(value, known));
  }

  #add(claim: Claim): boolean {
    const { key, holds, candidates, parents } = claim;
    const earlier = this.#known.get(key);
    const before = earlier?.values ?? USUAL;
    if (earlier?.claim === claim || (holds === isPresent && !before.includes(null))) return true;
    const values = before.filter(holds);
    for (const value of candidates) {
      if (!before.includes(value) && holds(value) && fits(value, earlier)) values.push(value);
    }
    if (values.length === 0) return false;
    this.#known.set(key, { claim, values, earlier });
    this.#trail.push(key);
    const parent = parents.at(-1);
    if (parent === undefined || values.includes(null)) return true;
    return this.#add({ kind: 'claim', key: parent, parents: parents.slice(0, -1), holds: isPresent, candidates: [] });
  }

  /** Makes the plain claims before any choice, so that a choice assumes no more than it must. */
  #satisfy(goals: readonly Formula[]): boolean {
    if (this.#steps++ > MAX_STEPS) {
      this.isIncomplete = true;
      return false;
    }
    const mark = this.#trail.length;
    const pending = new Set(goals);
    const choices: Exclude<Formula, boolean | Claim>[] = [];
    for (const goal of pending) {
      if (goal === true) continue;
      if (goal === false || (goal.kind === 'claim' && !this.#add(goal))) {
        this.#undoTo(mark);
        return false;
      }
      if (goal.kind === 'any') choices.push(goal);
      if (goal.kind === 'all') for (const part of goal.parts) pending.add(part);
    }
    const isMet = (part: Formula): boolean =>
      typeof part === 'object' && part.kind === 'claim' && !this.#isPossible(not(part) as Claim);
    const at = choices.findIndex(({ parts }) => !parts.some(isMet));
    if (at === -1 || choices[at]?.parts.some((part) => this.#satisfy([part, ...choices.slice(at + 1)]))) return true;
    this.#undoTo(mark);
    return false;
  }
}
