import type { RawSql } from '@tybatis/core';
import type { Property } from '../entity/declarations.js';

/** What a wrapper of column names knows of a row. */
export type AnyRow = Record<string, unknown>;

export type Name<Row> = Property<Row> | RawSql;

/** The arguments, with or without a condition before them. */
export type Maybe<Args extends unknown[]> = Args | [condition: boolean, ...Args];

type Present<Row, Key extends keyof Row> = NonNullable<Row[Key]>;
type Optional<Value> = Value | null | undefined;
type Many<Value> = readonly Value[] | ReadonlySet<Value>;

export type Comparison<Row, Key extends keyof Row> =
  | [column: Key | RawSql, value: NoInfer<Present<Row, Key>>]
  | [condition: boolean, column: Key | RawSql, value: NoInfer<Optional<Row[Key]>>];

export type Range<Row, Key extends keyof Row> =
  | [column: Key | RawSql, low: NoInfer<Present<Row, Key>>, high: NoInfer<Present<Row, Key>>]
  | [condition: boolean, column: Key | RawSql, low: NoInfer<Optional<Row[Key]>>, high: NoInfer<Optional<Row[Key]>>];

export type List<Row, Key extends keyof Row> =
  | [column: Key | RawSql, values: NoInfer<Many<Present<Row, Key>>>]
  | [condition: boolean, column: Key | RawSql, values: NoInfer<Optional<Many<Row[Key]>>>];

export type Pattern<Row> =
  [column: Name<Row>, text: string] | [condition: boolean, column: Name<Row>, text: Optional<string>];

export type Columns<Row> = Maybe<[column: Name<Row> | readonly Name<Row>[], ...more: Name<Row>[]]>;

export type Sql = Maybe<[sql: RawSql, ...values: unknown[]]>;
