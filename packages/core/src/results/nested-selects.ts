import type { Row } from '../driver/result-set.js';
import { ResultMappingError, TooManyResultsError } from '../errors/usage-errors.js';
import type { BoundSql } from '../model/bound-sql.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { isScalar } from '../model/parameter.js';
import { writePath } from '../support/property-path.js';
import { valueKey } from '../support/value-key.js';
import type { PendingLink } from './assembly.js';
import { Lazy } from './lazy.js';
import { linkParameter } from './link-parameter.js';
import type { LinkPlan } from './plan.js';

/** The ways to run a nested select. */
export interface SelectRunner {
  now(statement: MappedStatement, parameter: unknown): Promise<unknown[]>;
  /** Gives a function that runs it whenever it is called, even after this call's session has closed. */
  later(statement: MappedStatement, parameter: unknown): () => Promise<unknown[]>;
}

/** A select's results, or while it runs the properties that want them. */
type Load = { results: readonly unknown[] } | { waiting: ((results: readonly unknown[]) => void)[] };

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
  readonly #loads = new Map<string, Load>();
  readonly #lazy = new Map<string, Lazy<readonly unknown[]>>();

  constructor(runner: SelectRunner) {
    this.#runner = runner;
  }

  /** Offers the call's own results to the selects that lead back to them. */
  offer(statement: MappedStatement, parameter: unknown, results: readonly unknown[]): void {
    const boundSql = statement.getBoundSql(parameter);
    // A caller's objects may hold anything, and no column leads back to one.
    if (!boundSql.values.every(isScalar)) return;
    const key = keyOf(statement, boundSql);
    if (!this.#loads.has(key)) this.#loads.set(key, { results });
  }

  async fill({ plan, owner, row }: PendingLink): Promise<void> {
    const parameter = linkParameter(plan, row);
    if (parameter === undefined) return;
    if (plan.mapping.isLazy) return writePath(owner, plan.path, this.#lazyValue(plan, parameter));
    await this.#load(plan, parameter, (results) => {
      const value = valueFrom(plan, results);
      if (value !== null || !plan.hasSetter) writePath(owner, plan.path, value);
    });
  }

  /** The value of a constructor argument. */
  async argument(plan: LinkPlan, row: Row): Promise<unknown> {
    const parameter = linkParameter(plan, row);
    let results: readonly unknown[] | undefined = parameter === undefined ? [] : undefined;
    if (!results) {
      await this.#load(plan, parameter, (loaded) => {
        results = loaded;
      });
    }
    if (results) return valueFrom(plan, results);
    throw new ResultMappingError('A constructor argument selects the object being constructed.', {
      location: plan.mapping.location,
    });
  }

  async #load(plan: LinkPlan, parameter: unknown, use: (results: readonly unknown[]) => void): Promise<void> {
    const statement = plan.mapping.nestedSelect?.get() as MappedStatement;
    const key = keyOf(statement, statement.getBoundSql(parameter));
    const load = this.#loads.get(key);
    if (load && 'results' in load) return use(load.results);
    if (load) return void load.waiting.push(use);

    const waiting = [use];
    this.#loads.set(key, { waiting });
    const results = await this.#runner.now(statement, parameter);
    this.#loads.set(key, { results });
    for (const each of waiting) each(results);
  }

  #lazyValue(plan: LinkPlan, parameter: unknown): Lazy<unknown> {
    const statement = plan.mapping.nestedSelect?.get() as MappedStatement;
    const key = keyOf(statement, statement.getBoundSql(parameter));
    const shared = this.#lazy.get(key) ?? new Lazy(this.#runner.later(statement, parameter));
    this.#lazy.set(key, shared);
    const load = this.#loads.get(key);
    return new Lazy(async () => valueFrom(plan, load && 'results' in load ? load.results : await shared));
  }
}
