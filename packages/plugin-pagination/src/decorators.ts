import { type MethodContext, type Returning, type StatementDecorator, statementDecorator } from '@tybatis/core';
import { callOf, type PagedCall } from './method-call.js';
import type { KeysetOptions, KeysetPage, Page, PageOptions } from './page.js';
import { selectKeyset } from './select-keyset.js';
import { selectPage } from './select-page.js';

function paged<Options>(select: (...call: PagedCall<Options>) => unknown) {
  return (context: MethodContext) =>
    (...args: unknown[]) =>
      select(...callOf<Options>(context, args));
}

/** Gives a `Page`. The method's last argument is its `PageOptions`. */
export const SelectPage: StatementDecorator<
  Returning<Promise<Page<unknown, number | null>>, never, '@SelectPage gives a promise of a Page'>
> = statementDecorator('select', paged<PageOptions>(selectPage));

/** Gives a `KeysetPage`. The method's last argument is its `KeysetOptions`. */
export const SelectKeyset: StatementDecorator<
  Returning<Promise<KeysetPage<unknown>>, never, '@SelectKeyset gives a promise of a KeysetPage'>
> = statementDecorator('select', paged<KeysetOptions>(selectKeyset));
