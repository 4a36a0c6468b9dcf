import type { CallOptions } from '../model/handlers.js';
import { NamedParameters } from '../model/parameter.js';
import { RowBounds } from '../model/row-bounds.js';
import type { ResultHandler } from '../model/sql-runner.js';
import type { ArgumentNames, BoundArguments } from './method-model.js';
import { optionsIn } from './options-after.js';

function hasName(names: ArgumentNames | undefined, name: string): boolean {
  return names?.some((each) => (typeof each === 'string' ? each === name : each.includes(name))) === true;
}

function parameterOf(values: readonly unknown[], names: ArgumentNames | undefined, isNumbered: boolean): unknown {
  if (!names && values.length <= 1) return values[0];
  const named = new NamedParameters();
  for (let i = 0; i < Math.max(values.length, names?.length ?? 0); i++) {
    const name = names?.[i] ?? `arg${i}`;
    if (typeof name === 'string') named[name] = values[i];
    else for (const each of name) named[each] = values[i];
    if (isNumbered && names?.[i] === undefined && !hasName(names, String(i))) named[i] = values[i];
    const position = `param${i + 1}`;
    if (!hasName(names, position)) named[position] = values[i];
  }
  return named;
}

/**
 * RowBounds, an AbortSignal and a row callback may stand anywhere, and take no name. The rest make the parameter.
 * With `isNumbered`, those that have no name are also `0`, `1` and so on. What follows `ownArguments` is options.
 */
export function bindArguments(
  args: readonly unknown[],
  names: ArgumentNames | undefined,
  isNumbered: boolean,
  ownArguments?: number,
): BoundArguments {
  const values: unknown[] = [];
  let options: CallOptions | undefined;
  let handler: ResultHandler<unknown> | undefined;
  for (const arg of args) {
    if (typeof arg === 'function') handler = arg as ResultHandler<unknown>;
    else if (typeof arg !== 'object') values.push(arg);
    else if (arg instanceof RowBounds) options = { ...options, offset: arg.offset, limit: arg.limit };
    else if (arg instanceof AbortSignal) options = { ...options, signal: arg };
    else values.push(arg);
  }
  if (ownArguments !== undefined && values.length > ownArguments) {
    const given = optionsIn(values.splice(ownArguments), ownArguments);
    if (given.length > 0) options = Object.assign({}, ...given, options);
  }
  return { parameter: parameterOf(values, names, isNumbered), options, handler };
}
