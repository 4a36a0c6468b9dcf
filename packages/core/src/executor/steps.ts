import type { Awaitable } from '../support/awaitable.js';
import type { Call } from './call.js';
/** A part of a call's way. It takes what the step before it gave. */
export type Step<In, Out> = (call: Call, input: In) => Awaitable<Out>;

type AnyStep = Step<unknown, unknown>;
/** A step that gives what it takes may be left out, with `false`. */
type Optional<T> = Step<T, T> | false;

/** Steps in a row. They run at once until one has to wait, so an embedded database costs no promise. */
export class Steps<In, Out> {
  readonly #steps: readonly AnyStep[];

  static first<In, Out>(step: Step<In, Out>): Steps<In, Out> {
    return new Steps([step as AnyStep]);
  }

  private constructor(steps: readonly AnyStep[]) {
    this.#steps = steps;
  }

  next(step: Optional<Out>): Steps<In, Out>;
  next<Next>(step: Step<Out, Next>): Steps<In, Next>;
  next<Next>(step: Step<Out, Next> | false): Steps<In, Out> | Steps<In, Next> {
    return step ? new Steps<In, Next>([...this.#steps, step as AnyStep]) : this;
  }

  /** All of them, as one step. */
  joined(): Step<In, Out> {
    const steps = this.#steps;
    return (call, input) => run(steps, 0, call, input) as Awaitable<Out>;
  }
}

function run(steps: readonly AnyStep[], from: number, call: Call, input: unknown): unknown {
  let value = input;
  for (let i = from; i < steps.length; i++) {
    if (value instanceof Promise) return resume(steps, i, call, value);
    value = (steps[i] as AnyStep)(call, value);
  }
  return value;
}

async function resume(
  steps: readonly AnyStep[],
  from: number,
  call: Call,
  waiting: Promise<unknown>,
): Promise<unknown> {
  const value = run(steps, from, call, await waiting);
  // Awaited here, so that an error's stack shows the caller.
  return value instanceof Promise ? await value : value;
}
