import { isDeepStrictEqual } from 'node:util';
import type { BoundSql } from '../model/bound-sql.js';
import type { InterceptorTarget, StatementCall } from '../model/handlers.js';
import type { Interceptor, Invocation, Signature } from '../model/interceptor.js';
import { inStatement, MappedStatement } from '../model/mapped-statement.js';
import type { Awaitable } from '../support/awaitable.js';
import { andThen } from '../support/awaitable.js';
import { EXPECTED, nameOf, signaturesOf, wrongAnswer } from './check-interceptor.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

interface Link {
  readonly interceptor: Interceptor;
  readonly name: string;
}

type Step = (target: unknown, args: unknown[]) => unknown;

/** One interceptor's view of a call. Each gets its own, so that it can proceed twice, or late. */
class ChainedInvocation {
  declare readonly target: unknown;
  declare readonly method: string;
  declare args: unknown[];
  declare private readonly next: Step;
  /** What `proceed` last gave, and what it made that of. */
  declare private promise: Promise<unknown> | undefined;
  declare private answer: unknown;

  constructor(target: unknown, method: string, args: unknown[], next: Step) {
    this.target = target;
    this.method = method;
    this.args = args;
    this.next = next;
    this.promise = undefined;
    this.answer = undefined;
  }

  /** An interceptor that only passes on what `proceed` gave it adds no wait, and needs no check. */
  static run(link: Link, invocation: ChainedInvocation): unknown {
    const result = link.interceptor.intercept(invocation as unknown as Invocation);
    if (result !== undefined && result === invocation.promise) return invocation.answer;
    if (typeof (result as PromiseLike<unknown> | undefined)?.then !== 'function')
      return checked(result, link, invocation);
    return checkedLater(result, link, invocation);
  }

  static lastOutcome({ promise }: ChainedInvocation): Promise<unknown> | undefined {
    return promise;
  }

  proceed(): Promise<unknown> {
    try {
      const outcome = this.next(this.target, this.args);
      this.answer = outcome;
      this.promise = Promise.resolve(outcome);
      return this.promise;
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

function checked(answer: unknown, { name }: Link, invocation: ChainedInvocation): unknown {
  const { method, args, target } = invocation;
  const expected = EXPECTED[method];
  if (!expected || expected.fits(answer)) return answer;
  // The write has been made, so refusing the call now would only invite a second one.
  if (answer === undefined && expected.isOfWrites && ChainedInvocation.lastOutcome(invocation))
    return ChainedInvocation.lastOutcome(invocation);
  const statement = args[0] instanceof MappedStatement ? args[0] : (target as Partial<StatementCall>).mappedStatement;
  const error = wrongAnswer(name, method, expected, answer);
  throw statement ? inStatement(error, statement) : error;
}

/** Core waits only for native promises, which this makes of any other. */
async function checkedLater(answer: unknown, link: Link, invocation: ChainedInvocation): Promise<unknown> {
  return checked(await answer, link, invocation);
}

/**
 * A paging query has its origin's id, but an interceptor of `rewrite` may name it by its label, `…_COUNT`. So one that
 * leaves it unchanged is asked again under that.
 */
function underBothNames(link: Link, next: Step, target: unknown, args: unknown[]): unknown {
  const [statement, boundSql] = args as [MappedStatement, BoundSql];
  const { sql } = boundSql;
  const values = [...boundSql.values];
  const ask = (as: MappedStatement): Awaitable<BoundSql> => {
    let passed = boundSql;
    const stop: Step = (_target, given) => {
      passed = given[1] as BoundSql;
      return passed;
    };
    const answer = ChainedInvocation.run(link, new ChainedInvocation(target, 'rewrite', [as, boundSql], stop));
    return andThen(answer as Awaitable<BoundSql | undefined>, (rewritten) => rewritten ?? passed);
  };
  const askAgain = (first: BoundSql): Awaitable<BoundSql> =>
    first.sql === sql && isDeepStrictEqual(first.values, values)
      ? ask(statement.derive({ id: statement.label }))
      : first;
  return andThen(andThen(ask(statement), askAgain), (last) => next(target, [statement, last]));
}

function wrap(original: Method, name: string, innermostFirst: readonly Link[]): Method {
  const outermost = innermostFirst.reduce<Step>(
    (next, link) => (target, args) =>
      name === 'rewrite' && (args[0] as MappedStatement).label !== undefined
        ? underBothNames(link, next, target, args)
        : ChainedInvocation.run(link, new ChainedInvocation(target, name, args, next)),
    (target, args) => original.apply(target, args),
  );
  return function (...args) {
    return outermost(this, args);
  };
}

/** Puts interceptors around the methods they name, by subclassing once. Other methods are not touched. */
export class InterceptorChain {
  readonly all: Interceptor[] = [];
  readonly #entries: (Signature & Link)[] = [];
  readonly #classes = new Map<unknown, unknown>();

  /** Whether any interceptor names this method of `target`, or with none any of its methods. */
  names(target: InterceptorTarget, name?: string): boolean {
    return this.#entries.some(({ type, method }) => type === target && (name === undefined || method === name));
  }

  add(interceptor: Interceptor): void {
    const name = nameOf(interceptor, this.all.length);
    for (const signature of signaturesOf(interceptor, name)) this.#entries.push({ ...signature, interceptor, name });
    this.#entries.sort((a, b) => (a.priority ?? 0) - (b.priority ?? 0));
    this.all.push(interceptor);
    this.#classes.clear();
  }

  /** The class to construct in place of `base`, which implements `targets`. */
  apply<Base extends new (...args: never[]) => object>(targets: readonly InterceptorTarget[], base: Base): Base {
    if (this.#entries.length === 0) return base;
    const known = this.#classes.get(base);
    return known ? (known as Base) : this.#subclass(targets, base);
  }

  #subclass<Base extends new (...args: never[]) => object>(targets: readonly InterceptorTarget[], base: Base): Base {
    const entries = this.#entries.filter(({ type }) => targets.includes(type));
    const intercepted = entries.length === 0 ? base : class extends (base as new (...args: never[]) => object) {};
    for (const name of new Set(entries.map(({ method }) => method))) {
      // An interceptor that names a method twice, as ports of MyBatis's overloads do, still runs once.
      const links = new Map(entries.filter(({ method }) => method === name).map((link) => [link.interceptor, link]));
      Object.assign(intercepted.prototype, { [name]: wrap(base.prototype[name], name, [...links.values()]) });
    }
    this.#classes.set(base, intercepted);
    return intercepted as Base;
  }
}
