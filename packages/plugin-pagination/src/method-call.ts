import { type MethodContext, ParameterError, type SqlRunner, type StatementRef, selectContextOf } from '@tybatis/core';

/** A mapper's method that gives a list. */
export type ListMethod = (...args: never) => Promise<readonly unknown[]>;
export type ItemOf<Method extends ListMethod> = Awaited<ReturnType<Method>>[number];
/** A method's own arguments, and then the options. */
export type ArgumentsWith<Method extends ListMethod, Options> = Method extends (...args: infer Own) => unknown
  ? [...Own, options: Options]
  : never;

export type PagedCall<Options> = [runner: SqlRunner, statement: StatementRef, parameter: unknown, options: Options];

/** Sorts the arguments of a method, of which the last are the paging options. */
export function callOf<Options>(
  { runner, statementId, bind }: MethodContext,
  args: readonly unknown[],
): PagedCall<Options> {
  const at = args.findLastIndex((arg) => arg !== undefined && !(arg instanceof AbortSignal));
  const { parameter, options } = bind(args.filter((arg, i) => i < at || arg instanceof AbortSignal));
  return [runner, statementId, parameter, { ...options, ...(args[at] as Options) }];
}

/** A call that may start with a mapper's method, in place of a runner and a statement. */
export function pagedCall<Options>(args: readonly unknown[]): PagedCall<Options> {
  const [method, ...rest] = args;
  if (typeof method !== 'function') return args as PagedCall<Options>;
  const context = selectContextOf(method);
  if (context) return callOf(context, rest);
  throw new ParameterError(
    "Only a mapper's @Select method that gives a list can be paged. Pass the method itself, not a function that calls it.",
  );
}
