import { ConfigurationError } from '../errors/usage-errors.js';
import {
  Executor,
  type InterceptorTarget,
  ParameterHandler,
  ResultSetHandler,
  StatementHandler,
} from '../model/handlers.js';
import type { Interceptor, Invocation, Signature } from '../model/interceptor.js';
import { didYouMean } from '../support/did-you-mean.js';

type Method = (this: unknown, ...args: unknown[]) => unknown;

const TARGETS: readonly InterceptorTarget[] = [Executor, StatementHandler, ParameterHandler, ResultSetHandler];

type Step = (target: unknown, args: unknown[]) => unknown;

/** One interceptor's view of a call. Each gets its own, so that it can proceed twice, or late. */
class ChainedInvocation {
  declare readonly target: unknown;
  declare readonly method: string;
  declare args: unknown[];
  declare private readonly next: Step;
  /** What `proceed` last gave for an answer that came at once, and that answer. */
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

  /** An interceptor that only passes on an answer that came at once adds no wait. */
  static run(interceptor: Interceptor, invocation: ChainedInvocation): unknown {
    const result = interceptor.intercept(invocation as unknown as Invocation);
    if (result === invocation.promise) return invocation.answer;
    // Core waits only for native promises.
    return typeof (result as PromiseLike<unknown> | undefined)?.then === 'function' ? Promise.resolve(result) : result;
  }

  proceed(): Promise<unknown> {
    try {
      const outcome = this.next(this.target, this.args);
      if (outcome instanceof Promise) return outcome;
      this.answer = outcome;
      this.promise = Promise.resolve(outcome);
      return this.promise;
    } catch (error) {
      return Promise.reject(error);
    }
  }
}

function wrap(original: Method, name: string, innermostFirst: readonly Interceptor[]): Method {
  const outermost = innermostFirst.reduce<Step>(
    (next, interceptor) => (target, args) =>
      ChainedInvocation.run(interceptor, new ChainedInvocation(target, name, args, next)),
    (target, args) => original.apply(target, args),
  );
  return function (...args) {
    return outermost(this, args);
  };
}

function signaturesOf(interceptor: Interceptor): readonly Signature[] {
  const type = interceptor?.constructor as
    | { readonly name: string; readonly signatures?: readonly Signature[] }
    | undefined;
  const fail = (cause: string): never => {
    throw new ConfigurationError(`The interceptor ${type?.name} ${cause}`);
  };
  if (typeof interceptor?.intercept !== 'function')
    fail('has no intercept method. Was a class given in place of an instance?');
  const signatures = interceptor.signatures ?? type?.signatures ?? [];
  if (signatures.length === 0) fail('intercepts nothing. Give it @Intercepts, or a static signatures field.');
  for (const { type: target, method } of signatures) {
    if (!TARGETS.includes(target))
      fail(`names a type that is not one of ${TARGETS.map(({ name }) => name).join(', ')}.`);
    if (!target.methods.includes(method)) {
      fail(
        `names ${target.name}.${method}, which does not exist.${didYouMean(String(method), target.methods)} There are: ${target.methods.join(', ')}.`,
      );
    }
  }
  return signatures;
}

/** Puts interceptors around the methods they name, by subclassing once. Other methods are not touched. */
export class InterceptorChain {
  readonly all: Interceptor[] = [];
  readonly #entries: (Signature & { readonly interceptor: Interceptor })[] = [];
  readonly #classes = new Map<unknown, unknown>();

  /** Whether any interceptor names this method of `target`, or with none any of its methods. */
  names(target: InterceptorTarget, name?: string): boolean {
    return this.#entries.some(({ type, method }) => type === target && (name === undefined || method === name));
  }

  add(interceptor: Interceptor): void {
    for (const signature of signaturesOf(interceptor)) this.#entries.push({ ...signature, interceptor });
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
      const interceptors = new Set(
        entries.filter(({ method }) => method === name).map(({ interceptor }) => interceptor),
      );
      Object.assign(intercepted.prototype, { [name]: wrap(base.prototype[name], name, [...interceptors]) });
    }
    this.#classes.set(base, intercepted);
    return intercepted as Base;
  }
}
