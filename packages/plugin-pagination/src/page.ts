import type { CallOptions } from '@tybatis/core';

/** The keys that may be sorted by: column names, or an SQL expression for each key. Never take it from a request. */
export type Sortable = readonly string[] | Readonly<Record<string, string>>;

export interface PaginationProperties {
  /** A larger size is lowered to this. */
  readonly maxSize?: number;
  /** A page past the end becomes the last page. */
  readonly clamp?: boolean;
  /** The first page sends its count along too, where that saves a wait, though a short page would need none. */
  readonly eagerCount?: boolean;
}

interface CommonOptions extends Pick<CallOptions, 'signal' | 'timeout' | 'primary'> {
  readonly size: number | string;
  readonly maxSize?: number;
  /** `'name desc, id'`, `'-name'`, or an array of those. */
  readonly sort?: string | readonly string[] | null;
  readonly sortable?: Sortable;
}

export interface PageOptions extends CommonOptions, PaginationProperties {
  /** From 1, which is the default. */
  readonly page?: number | string;
  /** With false, `total` and `pages` are null. */
  readonly count?: boolean;
}

export interface Page<T, Count extends number | null = number> {
  items: T[];
  total: Count;
  page: number;
  size: number;
  pages: Count;
}

export interface KeysetOptions extends CommonOptions {
  readonly sort: string | readonly string[];
  readonly sortable: Sortable;
  /** The `next` of the page before. */
  readonly after?: string | null;
}

export interface KeysetPage<T> {
  items: T[];
  /** Null on the last page. */
  next: string | null;
  size: number;
}
