import { type Awaitable, andThen, type Statement } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import type { Catalog } from './catalog.js';
import type { Link } from './connect.js';
import { encodeValue } from './encode-value.js';
import type { Step } from './group.js';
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
  shape: Shape | undefined;
  inferred: readonly Inferred[];
  /** The epoch in which it last ran. */
  epoch: number;
}

/** What a statement in a group will find when its turn comes. */
interface Ahead {
  readonly status: Wire['status'];
  /** The plans that will have run, each with its named statement if it has one. */
  readonly plans: Map<Plan, Prepared | undefined>;
}

const PLANS_PER_TEXT = 16;
const LONGEST_NAMED = 128 * 1024;

function planOf({ text, values, parameters }: Job<unknown>): Plan | undefined {
  const named = namedTypes(text, values, parameters);
  return findPlan(text.plans, values, named) ?? guessPlan(kindsOf(values, text.plans), named);
}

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
    const { text, prefix = '' } = job;
    if (text.isSimple) {
      this.#epoch++;
      return this.wire
        .query(prefix + text.sql, text.verb === 'BEGIN' || text.verb === 'START')
        .then((reply) => this.#finish(job, reply), job.failed);
    }
    const plan = planOf(job);
    return plan ? this.#send(job, plan, true) : this.#negotiate(job, false);
  }

  /** The steps for as many of the items as can go in one write, from the first on. They may be behind a BEGIN. */
  gather<I, T>(items: readonly I[], jobOf: (item: I) => Job<T> | undefined, isBehindBegin: boolean): Step<T>[] {
    if (isBehindBegin) this.#epoch++;
    const ahead: Ahead = { status: isBehindBegin ? 'T' : this.wire.status, plans: new Map() };
    const steps: Step<T>[] = [];
    try {
      for (const item of items) {
        const job = jobOf(item);
        const plan = job && planOf(job);
        if (!plan) break;
        steps.push(this.#step(job, plan, true, ahead));
        // Its answer may need a look-up, or another try.
        if (!plan.isProven) break;
      }
    } catch {
      // A statement that cannot be sent ends the group. It fails in the same way when it is run alone.
    }
    return steps;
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

  #send<T>(job: Job<T>, plan: Plan, mayRetry: boolean): Promise<T> {
    const { request, onReply, onError } = this.#step(job, plan, mayRetry);
    return this.wire.send(request, onReply, onError);
  }

  /**
   * Wrong types and outdated statements fail at Bind, before anything has run, so trying again is safe. In a
   * transaction, a savepoint around the Bind alone makes that possible, in the same round trip.
   */
  #step<T>(job: Job<T>, plan: Plan, mayRetry: boolean, ahead?: Ahead): Step<T> {
    const { wire } = this;
    const { status } = ahead ?? wire;
    const { text, prefix } = job;
    const values = job.values.map((value, i) => encodeValue(value, plan.encodings[i], this.#catalog.timeZone));
    let cache = prefix === undefined && text.isData && text.sql.length <= LONGEST_NAMED ? this.#prepared : undefined;
    let prepared = ahead?.plans.get(plan) ?? cache?.get(plan);
    const isLocked = status === 'T' && (prepared?.epoch === this.#epoch || ahead?.plans.has(plan) === true);
    const isSafe = isLocked || (!prepared && plan.isProven && !plan.encodings.includes('array'));
    if (prepared && !isLocked && !passUnchanged(prepared.inferred, values)) {
      // The server would not tell of a column's new type, so it infers anew: once in a transaction, else each time.
      prepared = undefined;
      if (status !== 'T') cache = undefined;
    }
    const fresh: Prepared | undefined =
      cache && !prepared ? { name: `tybatis_${++this.#names}`, shape: undefined, inferred: [], epoch: -1 } : undefined;
    const name = (prepared ?? fresh)?.name ?? '';
    const isGuarded = mayRetry && !isSafe && status === 'T';
    const isCurable = isGuarded || (mayRetry && status === 'I');
    ahead?.plans.set(plan, prepared ?? fresh);

    const sql = prefix ? prefix + text.sql : text.sql;
    const stale = this.#stale.length > 0 ? this.#stale.splice(0) : undefined;
    const isPrepared = prepared !== undefined;
    const integers = prepared?.shape?.integers;
    return {
      request: {
        sql,
        action: 'run',
        values,
        types: plan.types,
        name,
        isPrepared,
        integers,
        stale,
        isGuarded,
      },
      onReply: (reply) => {
        if (!text.isData) this.#epoch++;
        if (prepared) {
          prepared.epoch = this.#epoch;
          return job.done(reply, prepared.shape);
        }
        if (!plan.isProven) text.plans = [plan, ...text.plans.slice(0, PLANS_PER_TEXT - 1)];
        plan.isProven = true;
        return this.#finish(job, reply, (shape) => {
          if (!fresh) return;
          fresh.shape = shape;
          fresh.inferred = inferredTypes(plan.types, reply.parameterTypes);
          fresh.epoch = this.#epoch;
          cache?.set(plan, fresh, { size: sql.length });
        });
      },
      onError: (error, mayHaveRun) => {
        if (fresh) this.#stale.push(name);
        // Through pg's public API, a failed Bind looks like a failed run. The next call then finds its types anew.
        if (!wire.isAlive || (mayHaveRun && wire.isDirect) || !mayBeCured(error)) return job.failed(error);
        this.#prepared?.delete(plan);
        text.plans = text.plans.filter((other) => other !== plan);
        return isCurable && !mayHaveRun ? this.#negotiate(job, isGuarded) : job.failed(error);
      },
    };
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
