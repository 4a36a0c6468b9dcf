import { type Awaitable, andThen, type Statement } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import type { Catalog } from './catalog.js';
import type { Link } from './connect.js';
import { encodeValue } from './encode-value.js';
import { type Inferred, inferredTypes, passUnchanged } from './inferred-types.js';
import { namedTypes } from './named-types.js';
import { mayBeCured, negotiatePlan } from './negotiate-plan.js';
import { findPlan, guessPlan, kindsOf, type Plan } from './plan.js';
import type { Shape } from './shape.js';
import type { SqlText } from './sql-text.js';
import { type Reply, UNDO } from './transport.js';
import type { Wire } from './wire.js';

/** One statement to run, and what to make of its outcome. */
export interface Job<T> {
  readonly text: SqlText;
  readonly values: readonly unknown[];
  readonly parameters: Statement['parameters'];
  /** Put before the text, which then stays unnamed. */
  readonly prefix?: string;
  done(reply: Reply, shape: Shape | undefined): Awaitable<T>;
  failed(error: unknown): never;
}

interface Prepared {
  readonly name: string;
  readonly shape: Shape | undefined;
  readonly inferred: readonly Inferred[];
  /** The epoch in which it last ran. */
  epoch: number;
}

const PLANS_PER_TEXT = 16;
const LONGEST_NAMED = 128 * 1024;

/** Runs statements on one connection, and keeps them prepared. */
export class Runner {
  readonly wire: Wire;
  readonly #catalog: Catalog;
  readonly #prepared: LRUCache<Plan, Prepared> | undefined;
  /** Names to close with the next request. */
  readonly #stale: string[] = [];
  #names = 0;
  /** Within an epoch of a transaction, a statement's locks keep its tables as they are. */
  #epoch = 0;

  constructor({ wire, mayName }: Link, catalog: Catalog) {
    this.wire = wire;
    this.#catalog = catalog;
    if (mayName && wire.isDirect) {
      this.#prepared = new LRUCache({ max: 256, maxSize: 1 << 20, dispose: ({ name }) => this.#stale.push(name) });
    }
  }

  run<T>(job: Job<T>): Promise<T> {
    const { text, values, prefix = '' } = job;
    if (text.isSimple) {
      this.#epoch++;
      return this.wire
        .query(prefix + text.sql, text.verb === 'BEGIN' || text.verb === 'START')
        .then((reply) => this.#finish(job, reply), job.failed);
    }
    const named = namedTypes(text, values, job.parameters);
    const plan = findPlan(text.plans, values, named) ?? guessPlan(kindsOf(values, text.plans), named);
    return plan ? this.#send(job, plan, true) : this.#negotiate(job, false);
  }

  /** Runs SQL of the driver's own, and gives pg's errors. */
  control(sql: string, opensTransaction = false): Promise<Reply> {
    this.#epoch++;
    return this.wire.query(sql, opensTransaction);
  }

  async #negotiate<T>(job: Job<T>, mustUndo: boolean): Promise<T> {
    if (mustUndo) await this.wire.query(UNDO).catch(job.failed);
    const kinds = kindsOf(job.values, job.text.plans);
    const named = namedTypes(job.text, job.values, job.parameters);
    const plan = await negotiatePlan(this.wire, this.#catalog, job.text, kinds, named).catch(job.failed);
    return this.#send(job, plan, false);
  }

  /**
   * Wrong types and outdated statements fail at Bind, before anything has run, so trying again is safe. In a
   * transaction, a savepoint around the Bind alone makes that possible, in the same round trip.
   */
  #send<T>(job: Job<T>, plan: Plan, mayRetry: boolean): Promise<T> {
    const { wire } = this;
    const { text, prefix } = job;
    const values = job.values.map((value, i) => encodeValue(value, plan.encodings[i], this.#catalog.timeZone));
    let cache = prefix === undefined && text.isData && text.sql.length <= LONGEST_NAMED ? this.#prepared : undefined;
    let prepared = cache?.get(plan);
    const isLocked = wire.status === 'T' && prepared?.epoch === this.#epoch;
    const isSafe = prepared ? isLocked : plan.isProven && !plan.encodings.includes('array');
    if (prepared && !isLocked && !passUnchanged(prepared.inferred, values)) {
      // The server would not tell of a column's new type, so it infers anew: once in a transaction, else each time.
      prepared = undefined;
      if (wire.status !== 'T') cache = undefined;
    }
    const name = prepared?.name ?? (cache ? `tybatis_${++this.#names}` : '');
    const isGuarded = mayRetry && !isSafe && wire.status === 'T';
    const isCurable = isGuarded || (mayRetry && wire.status === 'I');

    const sql = prefix ? prefix + text.sql : text.sql;
    const stale = this.#stale.length > 0 ? this.#stale.splice(0) : undefined;
    return wire.send(
      { sql, action: 'run', values, types: plan.types, name, isPrepared: prepared !== undefined, stale, isGuarded },
      (reply) => {
        if (!text.isData) this.#epoch++;
        if (prepared) {
          prepared.epoch = this.#epoch;
          return job.done(reply, prepared.shape);
        }
        if (!plan.isProven) text.plans = [plan, ...text.plans.slice(0, PLANS_PER_TEXT - 1)];
        plan.isProven = true;
        return this.#finish(job, reply, (shape) => {
          if (!cache) return;
          const inferred = inferredTypes(plan.types, reply.parameterTypes);
          cache.set(plan, { name, shape, inferred, epoch: this.#epoch }, { size: sql.length });
        });
      },
      (error, mayHaveRun) => {
        if (name && !prepared) this.#stale.push(name);
        // Through pg's public API, a failed Bind looks like a failed run. The next call then finds its types anew.
        if (!wire.isAlive || (mayHaveRun && wire.isDirect) || !mayBeCured(error)) return job.failed(error);
        this.#prepared?.delete(plan);
        text.plans = text.plans.filter((other) => other !== plan);
        return isCurable && !mayHaveRun ? this.#negotiate(job, isGuarded) : job.failed(error);
      },
    );
  }

  #finish<T>(job: Job<T>, reply: Reply, remember?: (shape: Shape | undefined) => void): Awaitable<T> {
    const { text } = job;
    const { fields } = reply;
    const known = fields && text.shape;
    const isKnown = !fields || known?.fits(fields);
    return andThen(isKnown ? known : this.#catalog.shapeOf(this.wire, fields).catch(job.failed), (shape) => {
      text.shape = shape ?? text.shape;
      remember?.(shape);
      return job.done(reply, shape);
    });
  }
}
