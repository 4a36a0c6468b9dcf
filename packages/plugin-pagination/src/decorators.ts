import { type MethodContext, type Returning, type StatementDecorator, statementDecorator } from '@tybatis/core';
import type { KeysetOptions, KeysetPage, Page, PageOptions } from './page.js';
import { selectKeyset } from './select-keyset.js';
import { selectPage } from './select-page.js';

function paged<Options>(
  select: (runner: MethodContext['runner'], statement: string, parameter: unknown, options: Options) => unknown,
) {
  return ({ runner, statementId, bind }: MethodContext) =>
    (...args: unknown[]) => {
      const at = args.findLastIndex((arg) => arg !== undefined && !(arg instanceof AbortSignal));
      const { parameter, options } = bind(args.filter((arg, i) => i < at || arg instanceof AbortSignal));
      return select(runner, statementId, parameter, { ...options, ...(args[at] as Options) });
    };
}

/** Gives a `Page`. The method's last argument is its `PageOptions`. */
export const SelectPage: StatementDecorator<
  Returning<Promise<Page<unknown, number | null>>, never, '@SelectPage gives a promise of a Page'>
> = statementDecorator('select', paged<PageOptions>(selectPage));

/** Gives a `KeysetPage`. The method's last argument is its `KeysetOptions`. */
export const SelectKeyset: StatementDecorator<
  Returning<Promise<KeysetPage<unknown>>, never, '@SelectKeyset gives a promise of a KeysetPage'>
> = statementDecorator('select', paged<KeysetOptions>(selectKeyset));
