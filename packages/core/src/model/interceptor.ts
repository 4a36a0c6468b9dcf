import type {
  Executor,
  InterceptorTarget,
  MethodName,
  ParameterHandler,
  ResultSetHandler,
  StatementHandler,
} from './handlers.js';

type AnyTarget = Executor | StatementHandler | ParameterHandler | ResultSetHandler;
type AnyMethodName<T> = T extends unknown ? MethodName<T> : never;

interface InvocationOf<T, Name, Args, Result> {
  /** Calls on it pass through the interceptors too. */
  readonly target: T;
  readonly method: Name;
  /** What `proceed` passes on. Change it, or replace it. */
  args: Args;
  /** Runs the next interceptor, or the method itself. It may be called again, or not at all. */
  proceed(): Promise<Result>;
}

/** One intercepted call. With several methods it is a union, which `method` tells apart. */
export type Invocation<T = AnyTarget, Name extends AnyMethodName<T> = AnyMethodName<T>> = T extends unknown
  ? Name extends keyof T
    ? T[Name] extends (...args: infer Args) => infer Result
      ? InvocationOf<T, Name, Args, Awaited<Result>>
      : never
    : never
  : never;

/** A method to intercept. */
export interface Signature {
  readonly type: InterceptorTarget;
  readonly method: string;
  /** A higher one is further out, whatever the order of registration. 0 by default. */
  readonly priority?: number;
}

/** Its class lists what it intercepts, with `@Intercepts` or a static `signatures` field. A plain object has `signatures`. */
export interface Interceptor {
  readonly signatures?: readonly Signature[];
  /** Gives the call's result, or a promise of it: usually `invocation.proceed()`. */
  intercept(invocation: Invocation): unknown;
  /** Gets the `<property>` elements of its `<plugin>`. */
  setProperties?(properties: Record<string, string>): void;
}

/** Checks at compile time that `type` has `method`. */
export function Signature<T>(signature: {
  readonly type: InterceptorTarget<T>;
  readonly method: MethodName<T>;
  readonly priority?: number;
}): Signature {
  return signature;
}

/** Sets the class's `signatures`. It serves standard decorators and `experimentalDecorators` alike. */
export function Intercepts(
  signatures: readonly Signature[],
): (type: abstract new (...args: never[]) => unknown, context?: unknown) => void {
  return (type) => {
    Object.defineProperty(type, 'signatures', { value: signatures, configurable: true });
  };
}
