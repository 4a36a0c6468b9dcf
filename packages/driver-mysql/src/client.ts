import type { EventEmitter } from 'node:events';
import { canGenerateCode } from '@tybatis/core';

// The public parts of mysql2 that the driver uses. The others are in internals.ts.

export interface Field {
  readonly name: string;
  /** Before any alias; empty for an expression. */
  readonly orgName?: string;
  readonly orgTable?: string;
  readonly flags?: number;
  readonly columnType: number;
  readonly columnLength: number;
  readonly characterSet: number;
  readonly extendedFormat?: string;
  readonly decimals?: number;
  readonly encoding?: string;
}

export interface Header {
  readonly affectedRows: number;
  readonly warningStatus?: number;
  readonly insertId: number | string;
  readonly info: string;
}

export interface ClientError extends Error {
  readonly code?: string | number;
  readonly errno?: number;
  readonly sqlState?: string;
  readonly fatal?: boolean;
  /** The driver's own mark: values were written into the statement's text. */
  readonly mayQuoteValues?: boolean;
}

export type Rows = unknown[][];

/** With several results, both arguments are lists that hold an entry for each. */
export type OnResult = (
  error: ClientError | null,
  result?: Rows | Header | (Rows | Header)[],
  fields?: Field[] | (Field[] | undefined)[],
) => void;

export interface Prepared {
  readonly columns: readonly Field[];
  execute(values: unknown[], onResult?: OnResult): EventEmitter;
  close(): void;
}

export interface Client extends EventEmitter {
  query(sql: string, onResult?: OnResult): EventEmitter;
  prepare(sql: string, onResult: (error: ClientError | null, prepared: Prepared) => void): void;
  pause(): void;
  resume(): void;
  end(onEnd: () => void): void;
  destroy(): void;
}

export interface NumberTypes {
  readonly BIGINT: { (value: number | bigint): unknown; unsigned(value: bigint): unknown };
  NEWDECIMAL(value: string): unknown;
}

export const IN_TRANSACTION = 1;
export const AUTOCOMMIT = 2;
export const NO_BACKSLASH_ESCAPES = 512;

/** Set on the connection, as options given with each call cost a fifth of a read by key. */
const READ_OPTIONS = {
  rowsAsArray: true,
  nestTables: false,
  typeCast: true,
  supportBigNumbers: true,
  bigNumberStrings: false,
  decimalNumbers: false,
  dateStrings: true,
  jsonStrings: true,
  namedPlaceholders: false,
  queryFormat: undefined,
  infileStreamFactory: undefined,
  trace: false,
} as const;

/** mysql2 generates its row parsers, unless it is told not to. */
export function readOptions(): object {
  return canGenerateCode() ? READ_OPTIONS : { ...READ_OPTIONS, disableEval: true };
}
