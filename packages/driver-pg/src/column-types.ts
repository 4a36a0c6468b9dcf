import type { ColumnType } from '@tybatis/core';
import { parse } from 'postgres-array';

export interface PgType {
  readonly type: ColumnType;
  readonly isArray?: true;
  /** Absent where the server's text is the value. */
  readonly decode?: (text: string) => unknown;
}

function decodeInt8(text: string): number | bigint {
  const number = Number(text);
  return Number.isSafeInteger(number) ? number : BigInt(text);
}

/** Reads both forms of `bytea_output`. */
function decodeBytea(text: string): Buffer {
  if (text.startsWith('\\x')) return Buffer.from(text.slice(2), 'hex');
  const unescapeByte = (_: string, code: string): string =>
    code === '\\' ? code : String.fromCharCode(Number.parseInt(code, 8));
  return Buffer.from(text.replace(/\\(\\|[0-7]{3})/g, unescapeByte), 'latin1');
}

/** Infinite timestamps become the last and the first moment that a Date can hold. */
export const END_OF_TIME = 8.64e15;

function decodeTimestamp(text: string): string | number {
  if (text.length > 9) return text;
  return text === 'infinity' ? END_OF_TIME : -END_OF_TIME;
}

export function arrayOf({ type, decode }: PgType): PgType {
  return { type, isArray: true, decode: (text) => (decode ? parse(text, decode) : parse(text)) };
}

export const TEXT: PgType = { type: 'text' };
export const OTHER: PgType = { type: 'unknown' };
/** Read as a boolean where its length is 1. */
export const BIT = 1560;
export const SINGLE_BIT: PgType = { type: 'boolean', decode: (text) => text === '1' };

const BY_OID: [PgType, ...(readonly [oid: number, arrayOid: number])[]][] = [
  [{ type: 'boolean', decode: (text) => text === 't' }, [16, 1000]],
  [{ type: 'binary', decode: decodeBytea }, [17, 1001]],
  [{ type: 'bigint', decode: decodeInt8 }, [20, 1016]],
  [{ type: 'integer', decode: Number }, [21, 1005], [23, 1007], [26, 1028]],
  [{ type: 'float', decode: Number }, [700, 1021], [701, 1022]],
  [{ type: 'decimal' }, [1700, 1231]],
  [{ type: 'json' }, [114, 199], [3802, 3807]],
  [{ type: 'date' }, [1082, 1182]],
  [{ type: 'time' }, [1083, 1183], [1266, 1270]],
  [{ type: 'timestamp', decode: decodeTimestamp }, [1114, 1115], [1184, 1185]],
  [TEXT, [18, 1002], [19, 1003], [25, 1009], [1042, 1014], [1043, 1015], [2950, 2951], [1790, 2201], [BIT, 1561]],
];

export const BUILT_IN_TYPES: readonly (readonly [number, PgType])[] = BY_OID.flatMap(([type, ...oids]) =>
  oids.flatMap(([oid, arrayOid]) => [[oid, type] as const, [arrayOid, arrayOf(type)] as const]),
);
