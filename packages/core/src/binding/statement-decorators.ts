import { ParameterError } from '../errors/usage-errors.js';
import type { StatementKind, StatementOptions } from '../model/definitions.js';
import type { BatchResult } from '../model/handlers.js';
import { callerLocation } from '../support/caller-location.js';
import { type MemberDecorator, memberDecorator, type Returning } from './member-decorator.js';
import type { Implement, MethodSql } from './method-model.js';
import { keepSelectContext } from './select-context.js';

/** Without SQL, the method runs the statement of its name in the mapper's XML. */
export type StatementDecorator<Rule extends Returning<unknown, unknown, string>> = (
  sql?: MethodSql,
  options?: StatementOptions,
) => MemberDecorator<Rule>;

/** Makes a decorator like `@Select`, for a method that gives its results in a way of your own. */
export function statementDecorator<Rule extends Returning<unknown, unknown, string>>(
  kind: StatementKind,
  implement: Implement,
): StatementDecorator<Rule> {
  return function create(sql, options) {
    return declare(kind, implement, sql, options, create);
  };
}

function declare<Rule extends Returning<unknown, unknown, string>>(
  kind: StatementKind,
  implement: Implement,
  sql: MethodSql | undefined,
  options: StatementOptions | undefined,
  callee: (...args: never[]) => unknown,
): MemberDecorator<Rule> {
  const location = callerLocation(callee);
  return memberDecorator((model) => {
    Object.assign(model, { implement, location, needsStatement: true });
    if (sql !== undefined) model.statements.push({ ...options, kind, sql, location });
    else if (options) model.options = { ...model.options, ...options };
  });
}

// biome-ignore lint/suspicious/noConfusingVoidType: a method that returns Promise<void> must fit
type Nothing = void;

/** Gives a list; a `Map` with `@MapKey`; or nothing, if the last argument is a row callback. */
export const Select: StatementDecorator<
  Returning<
    Promise<readonly unknown[] | ReadonlyMap<unknown, unknown> | Nothing>,
    never,
    '@Select gives a list: for one result, use @SelectOne'
  >
> = statementDecorator('select', (context) => {
  const { runner, statementId, mapKey, bind } = context;
  const method = (...args: unknown[]): Promise<unknown> => {
    const { parameter, options, handler } = bind(args);
    if (handler) return runner.select(statementId, parameter, options, handler);
    if (mapKey !== undefined) return runner.selectMap(statementId, parameter, mapKey, options);
    return runner.selectList(statementId, parameter, options);
  };
  if (mapKey === undefined) keepSelectContext(method, context);
  return method;
});

/** Gives one result, or null. */
export const SelectOne: StatementDecorator<
  Returning<
    Promise<unknown>,
    Promise<readonly unknown[]>,
    '@SelectOne gives a promise of one result: for a list, use @Select'
  >
> = statementDecorator('select', ({ runner, statementId, bind }) => (...args) => {
  const { parameter, options, handler } = bind(args);
  if (handler) return Promise.reject(new ParameterError('A row callback needs @Select.', { statementId }));
  return runner.selectOne(statementId, parameter, options);
});

/** Gives a `Cursor`. */
export const SelectCursor: StatementDecorator<
  Returning<AsyncIterable<unknown>, never, '@SelectCursor gives a Cursor'>
> = statementDecorator('select', ({ runner, statementId, bind }) => (...args) => {
  const { parameter, options } = bind(args);
  return runner.selectCursor(statementId, parameter, options);
});

type CountRule = Returning<
  Promise<number | Nothing>,
  never,
  "A write gives a count: for a boolean, add { returns: 'boolean' }"
>;
type BooleanRule = Returning<Promise<boolean>, never, 'This write gives a boolean'>;

/** Gives the count of matched rows or, with `{ returns: 'boolean' }`, whether there were any. */
export interface WriteDecorator {
  (options: { readonly returns: 'boolean' }): MemberDecorator<BooleanRule>;
  (sql: MethodSql, options: StatementOptions & { readonly returns: 'boolean' }): MemberDecorator<BooleanRule>;
  (sql?: MethodSql, options?: StatementOptions): MemberDecorator<CountRule>;
}

type WriteOptions = StatementOptions & { readonly returns?: 'boolean' };

function writeDecorator(kind: StatementKind): WriteDecorator {
  function create(first?: MethodSql | WriteOptions, second?: WriteOptions): unknown {
    const isOptions = typeof first === 'object' && 'returns' in first;
    const { returns, ...options } = (isOptions ? first : second) ?? {};
    const implement: Implement =
      ({ runner, statementId, bind }) =>
      (...args) => {
        const { parameter, options } = bind(args);
        const count = runner.update(statementId, parameter, options);
        return returns === 'boolean' ? count.then((rows) => rows > 0) : count;
      };
    const sql = isOptions ? undefined : (first as MethodSql | undefined);
    return declare(kind, implement, sql, Object.keys(options).length > 0 ? options : undefined, create);
  }
  return create as WriteDecorator;
}

export const Insert: WriteDecorator = writeDecorator('insert');
export const Update: WriteDecorator = writeDecorator('update');
export const Delete: WriteDecorator = writeDecorator('delete');

/** Sends the writes that a BATCH session or transaction holds. */
export function Flush(): MemberDecorator<Returning<Promise<readonly BatchResult[] | Nothing>>> {
  return memberDecorator((model) => {
    model.implement =
      ({ runner }) =>
      () =>
        runner.flushStatements();
    model.needsStatement = false;
  });
}
