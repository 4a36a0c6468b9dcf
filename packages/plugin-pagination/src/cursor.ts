import { createHash } from 'node:crypto';
import { bind, type Parts } from './call.js';

/** A letter for the type, then the value as text; or null. */
export type KeyValue = string | null;

const KEY_VALUE = /^(?:i-?\d+$|d-?[\d.]+$|f-?(?:[\d.]+(?:e[+-]\d+)?|Infinity)$|b(?:[\da-f]{2})*$|s)/;

export function keyValue(value: unknown): KeyValue {
  if (value instanceof Uint8Array) return `b${Buffer.from(value).toString('hex')}`;
  if (typeof value === 'bigint' || typeof value === 'boolean') return `i${BigInt(value)}`;
  return typeof value === 'number' ? `f${value}` : `s${value}`;
}

export function bindKey(key: string): Parts {
  const text = key.slice(1);
  if (key[0] === 'i') return [bind(BigInt(text))];
  if (key[0] === 'f') return [bind(Number(text))];
  if (key[0] === 'b') return [bind(Buffer.from(text, 'hex'))];
  return [bind(text, key[0] === 'd' ? 'DECIMAL' : undefined)];
}

/** `scope` names the statement and the sort. The checksum is no signature: it finds mistakes, not forgeries. */
export function writeCursor(scope: string, values: readonly KeyValue[]): string {
  const json = JSON.stringify(values);
  const checksum = createHash('sha256').update(scope).update(json).digest('base64url').slice(0, 12);
  return checksum + Buffer.from(json).toString('base64url');
}

/** Undefined unless `writeCursor` would give this very text. */
export function readCursor(scope: string, cursor: unknown, length: number): KeyValue[] | undefined {
  if (typeof cursor !== 'string') return undefined;
  let values: unknown;
  try {
    values = JSON.parse(Buffer.from(cursor.slice(12), 'base64url').toString());
  } catch {
    return undefined;
  }
  if (!Array.isArray(values) || values.length !== length) return undefined;
  const areKeys = values.every((value) => value === null || (typeof value === 'string' && KEY_VALUE.test(value)));
  return areKeys && writeCursor(scope, values) === cursor ? values : undefined;
}
