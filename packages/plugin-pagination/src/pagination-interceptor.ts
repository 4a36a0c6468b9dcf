import {
  ConfigurationError,
  Executor,
  type Interceptor,
  type Invocation,
  isJoined,
  type Signature,
} from '@tybatis/core';
import { Call, type ResultMap } from './call.js';
import type { PaginationProperties } from './page.js';
import { limitRows } from './sql/limit-rows.js';

/** Innermost, so that other interceptors see the caller's statement and bounds in any order of registration. */
const PRIORITY = -1000;

/** Turns RowBounds into LIMIT and OFFSET, and holds the defaults of `selectPage` and `selectKeyset`. */
export class PaginationInterceptor implements Interceptor {
  static readonly name: string = 'PaginationInterceptor';
  static readonly signatures: readonly Signature[] = [
    { type: Executor, method: 'query', priority: PRIORITY },
    { type: Executor, method: 'queryCursor', priority: PRIORITY },
  ];

  #defaults: PaginationProperties = {};

  constructor(properties: PaginationProperties = {}) {
    const given = Object.entries(properties).filter(([, value]) => value !== undefined);
    this.setProperties(Object.fromEntries(given.map(([name, value]) => [name, String(value)])));
  }

  get defaults(): PaginationProperties {
    return this.#defaults;
  }

  setProperties({ maxSize, clamp, eagerCount, ...others }: Record<string, string>): void {
    const fail = (cause: string): never => {
      throw new ConfigurationError(`PaginationInterceptor ${cause}.`);
    };
    for (const name of Object.keys(others)) fail(`has no property '${name}'. There are: maxSize, clamp, eagerCount`);
    if (maxSize !== undefined && !/^[1-9]\d{0,14}$/.test(maxSize))
      fail('needs a maxSize that is a whole number from 1');
    if (clamp !== undefined && clamp !== 'true' && clamp !== 'false') fail('needs a clamp of true or false');
    if (eagerCount !== undefined && eagerCount !== 'true' && eagerCount !== 'false')
      fail('needs an eagerCount of true or false');
    this.#defaults = {
      maxSize: maxSize === undefined ? this.#defaults.maxSize : Number(maxSize),
      clamp: clamp === undefined ? this.#defaults.clamp : clamp === 'true',
      eagerCount: eagerCount === undefined ? this.#defaults.eagerCount : eagerCount === 'true',
    };
  }

  intercept(invocation: Invocation<Executor, 'query' | 'queryCursor'>): unknown {
    const [statement, parameter, options] = invocation.args;
    if (!options?.offset && (options?.limit ?? Number.POSITIVE_INFINITY) === Number.POSITIVE_INFINITY)
      return invocation.proceed();
    // Core counts a joined map's parents as it reads.
    if (isJoined(statement.resultMaps[0] as ResultMap)) return invocation.proceed();

    const { target } = invocation;
    const { offset = 0, limit = Number.POSITIVE_INFINITY, ...rest } = options ?? {};
    const call = new Call(target.configuration, statement, parameter, target.query.bind(target));
    const limited = call.rewritten(limitRows({ offset, limit }));
    if (limited) invocation.args = [limited.statement, parameter, rest];
    return invocation.proceed();
  }
}
