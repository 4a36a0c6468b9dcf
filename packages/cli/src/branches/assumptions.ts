import { type Claim, type Formula, Sized } from './formula.js';

type World = ReadonlyMap<string, readonly Claim[]>;

const USUAL = [null, '\0', '', 0, 1, true, false, new Sized(0), new Sized(1), new Sized(2)];
const MAX_WORLDS = 32;
const MAX_STEPS = 20_000;

const isPresent = (value: unknown): boolean => value !== null;

function narrow(world: World, claim: Claim): World | undefined {
  const claims = [...(world.get(claim.key) ?? []), claim];
  const fits = (value: unknown): boolean => claims.every(({ holds }) => holds(value));
  if (!USUAL.some(fits) && !claims.some(({ candidates }) => candidates.some(fits))) return undefined;
  const next = new Map(world).set(claim.key, claims);
  if (fits(null)) return next;
  const key = claim.parents.at(-1);
  if (key === undefined || world.get(key)?.some(({ holds }) => !holds(null))) return next;
  return narrow(next, { kind: 'claim', key, parents: claim.parents.slice(0, -1), holds: isPresent, candidates: [] });
}

/** What one rendering has assumed of the parameter so far. Some parameter always satisfies all of it. */
export class Assumptions {
  /** The search was cut short, so a refusal proves nothing. */
  isIncomplete = false;
  #worlds: readonly World[] = [new Map()];
  #steps = 0;

  /** Assumes the formula, unless it contradicts what is assumed already. */
  assume(formula: Formula): boolean {
    this.#steps = 0;
    const worlds = this.#satisfying(formula, this.#worlds);
    if (worlds.length > 0) this.#worlds = worlds;
    return worlds.length > 0;
  }

  allows(formula: Formula): boolean {
    this.#steps = 0;
    return this.#satisfying(formula, this.#worlds).length > 0;
  }

  #satisfying(formula: Formula, worlds: readonly World[]): readonly World[] {
    if (formula === false || worlds.length === 0) return [];
    if (formula === true) return worlds;
    if (this.#steps++ > MAX_STEPS) {
      this.isIncomplete = true;
      return [];
    }
    if (formula.kind === 'claim') return worlds.flatMap((world) => narrow(world, formula) ?? []);
    if (formula.kind === 'all') return formula.parts.reduce((left, part) => this.#satisfying(part, left), worlds);
    const found = worlds.flatMap((world) => formula.parts.flatMap((part) => this.#satisfying(part, [world])));
    this.isIncomplete ||= found.length > MAX_WORLDS;
    return found.slice(0, MAX_WORLDS);
  }
}
