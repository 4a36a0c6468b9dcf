import { ConfigurationError } from '../errors/usage-errors.js';
import type { CallOptions } from '../model/handlers.js';
import { type MemberDecorator, memberDecorator } from './member-decorator.js';

export const CALL_OPTIONS = ['offset', 'limit', 'signal', 'timeout', 'fetchSize', 'primary', 'group'];

type OneOrMore<Options> = [options: Options | AbortSignal | undefined, ...more: (Options | AbortSignal | undefined)[]];

/** What may follow the arguments of a select that gives a list: options, a `RowBounds`, a signal. */
export type SelectArguments = OneOrMore<CallOptions>;
/** What may follow the arguments of a write, or of a select that gives one result. */
export type CallArguments = OneOrMore<Pick<CallOptions, 'signal' | 'timeout' | 'primary' | 'group'>>;

/** The method has `count` arguments of its own, and a call's options may follow them. */
export function OptionsAfter(count: number): MemberDecorator {
  if (!Number.isInteger(count) || count < 0)
    throw new ConfigurationError('OptionsAfter takes a count of arguments: a whole number, zero or more.');
  return memberDecorator((model) => {
    model.ownArguments = count;
  });
}

/** The options among the values that follow a method's own arguments. */
export function optionsIn(surplus: readonly unknown[], ownArguments: number): CallOptions[] {
  const given = surplus.filter((value) => value !== undefined);
  // As the callback of `map` or `forEach`, a method also gets an index and the list.
  if (given.some((value) => typeof value !== 'object' || value === null || Array.isArray(value))) return [];
  // As the callback of `then` or of an event, one with no arguments gets a value that is not meant for it.
  const isMeant = (value: object): boolean => ownArguments > 0 || CALL_OPTIONS.some((name) => name in value);
  return (given as object[]).filter(isMeant);
}
