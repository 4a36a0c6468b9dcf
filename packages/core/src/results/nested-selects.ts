import type { Row } from '../driver/result-set.js';
import { ResultMappingError, TooManyResultsError } from '../errors/usage-errors.js';
import type { BoundSql } from '../model/bound-sql.js';
import { WINDOW } from '../model/company.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { isScalar } from '../model/parameter.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { writePath } from '../support/property-path.js';
import { valueKey } from '../support/value-key.js';
import type { PendingLink } from './assembly.js';
import { Lazy } from './lazy.js';
import { linkParameter } from './link-parameter.js';
import { type Level, Load } from './loads.js';
import type { LinkPlan } from './plan.js';
import type { Pass, Turnstile } from './turnstile.js';

/** The ways to run a nested select. */
export interface SelectRunner {
  now(statement: MappedStatement, parameter: unknown, load: Load): Promise<unknown[]>;
  /** Gives a function that runs it whenever it is called, even after this call's session has closed. */
  later(statement: MappedStatement, parameter: unknown, siblings: object): () => Promise<unknown[]>;
  /** Whether it may be started before the ones ahead of it have ended. */
  mayOverlap(statement: MappedStatement): boolean;
  /** Set where selects may overlap and interceptors see them. */
  readonly turnstile?: Turnstile;
}

type Results = readonly unknown[];

function selectOf({ mapping }: LinkPlan): MappedStatement {
  return mapping.nestedSelect?.get() as MappedStatement;
}

function keyOf({ id }: MappedStatement, { sql, values }: BoundSql): string {
  return valueKey([id, sql, values]);
}

function valueFrom({ collection, mapping }: LinkPlan, results: readonly unknown[]): unknown {
  if (collection) return collection === 'set' ? new Set(results) : [...results];
  if (results.length <= 1) return results[0] ?? null;
  const message = `The select for '${mapping.property}' gave ${results.length} results, and an association holds one.`;
  throw new TooManyResultsError(message, { location: mapping.location });
}

/** The nested selects of one call. Each distinct one runs once, so a cycle ends with shared objects. */
export class NestedSelects {
  readonly #runner: SelectRunner;
  readonly #loads = new Map<string, Results | Load>();
  readonly #lazy = new Map<string, Lazy<readonly unknown[]>>();
  /** What the call's lazy properties have in common. */
  readonly #siblings = {};

  constructor(runner: SelectRunner) {
    this.#runner = runner;
  }

  /** Offers the call's own results to the selects that lead back to them. */
  offer(statement: MappedStatement, parameter: unknown, results: readonly unknown[]): void {
    const boundSql = statement.getBoundSql(parameter);
    // A caller's objects may hold anything, and no column leads back to one.
    if (!boundSql.values.every(isScalar)) return;
    const key = keyOf(statement, boundSql);
    if (!this.#loads.has(key)) this.#loads.set(key, results);
  }

  /** Starts a window of selects at a time, and sets their properties in order, whichever ends first. */
  async fill(links: readonly PendingLink[], level: Level): Promise<void> {
    const eager = [...new Set(links.map(({ plan }) => plan))].filter(({ mapping }) => !mapping.isLazy);
    const size = level.isTraced && eager.every((plan) => this.#runner.mayOverlap(selectOf(plan))) ? WINDOW : 1;
    const turnstile = level.isTraced && eager.length > 0 ? this.#runner.turnstile : undefined;
    for (let from = 0; from < links.length; from += size) {
      const setting: Awaitable<(() => void) | undefined>[] = [];
      for (const link of links.slice(from, from + size)) {
        const pass = turnstile && (await turnstile.enter());
        const setter = settle(
          () => (level.failure ? undefined : this.#setterOf(link, level, pass)),
          (set) => set,
          (error) => void level.fail(error),
        );
        setting.push(setter);
        if (pass) void andThen(setter, pass.end);
      }
      const setters = await Promise.all(setting);
      if (level.failure) throw level.failure.error;
      for (const set of setters) set?.();
    }
  }

  /** The value of a constructor argument. */
  async argument(plan: LinkPlan, row: Row, level: Level): Promise<unknown> {
    const parameter = linkParameter(plan, row);
    const results = parameter === undefined ? [] : await this.#load(plan, parameter, level);
    if (!(results instanceof Load)) return valueFrom(plan, results);
    throw new ResultMappingError('A constructor argument selects the object being constructed.', {
      location: plan.mapping.location,
    });
  }

  #setterOf({ plan, owner, row }: PendingLink, level: Level, pass?: Pass): Awaitable<(() => void) | undefined> {
    const parameter = linkParameter(plan, row);
    if (parameter === undefined) return undefined;
    if (plan.mapping.isLazy) return () => writePath(owner, plan.path, this.#lazyValue(plan, parameter), plan.makers);
    const set = (results: Results): void => {
      const value = valueFrom(plan, results);
      if (value !== null || !plan.hasSetter) writePath(owner, plan.path, value, plan.makers);
    };
    return andThen(this.#load(plan, parameter, level, pass), (loaded) =>
      loaded instanceof Load ? void loaded.cycles.push(set) : () => set(loaded),
    );
  }

  /** Gives the select's `Load` itself if that cannot end before this level has. */
  #load(plan: LinkPlan, parameter: unknown, level: Level, pass?: Pass): Awaitable<Results | Load> {
    const statement = selectOf(plan);
    const key = keyOf(statement, statement.getBoundSql(parameter));
    const known = this.#loads.get(key);
    if (known) {
      pass?.end();
      return known instanceof Load && known.joinedBy(level) ? known.results : known;
    }

    const load = new Load(level, pass, async (load) => {
      // The select may reach its own nested selects at once, from a cache.
      this.#loads.set(key, load);
      try {
        const results = await this.#runner.now(statement, parameter, load);
        for (const set of load.cycles) set(results);
        this.#loads.set(key, results);
        return results;
      } catch (error) {
        this.#loads.delete(key);
        throw error;
      }
    });
    return load.results;
  }

  #lazyValue(plan: LinkPlan, parameter: unknown): Lazy<unknown> {
    const statement = selectOf(plan);
    const key = keyOf(statement, statement.getBoundSql(parameter));
    const shared = this.#lazy.get(key) ?? new Lazy(this.#runner.later(statement, parameter, this.#siblings));
    this.#lazy.set(key, shared);
    const loaded = this.#loads.get(key);
    return new Lazy(async () => valueFrom(plan, loaded && !(loaded instanceof Load) ? loaded : await shared));
  }
}
