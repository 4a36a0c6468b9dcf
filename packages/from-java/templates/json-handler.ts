import { randomUUID } from 'node:crypto';
import { TypeConversionError, type TypeHandler } from '@tybatis/core';

// A long beyond 2^53 is a bigint, which JSON.parse and JSON.stringify only let through as a marked string.
const MARK = `${randomUUID()}:`;
const MARKED = new RegExp(`"${MARK}(-?\\d+)"`, 'g');
const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"|-?\d[\d.eE+-]*/g;

function parse(text: string): unknown {
  if (!/\d{16}/.test(text)) return JSON.parse(text);
  const marked = text.replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${MARK}${token}"` : token,
  );
  return JSON.parse(marked, (_key, value) =>
    typeof value === 'string' && value.startsWith(MARK) ? BigInt(value.slice(MARK.length)) : value,
  );
}

function writable(_key: string, value: unknown): unknown {
  if (typeof value === 'bigint') return MARK + value;
  return value instanceof Map ? Object.fromEntries(value) : value instanceof Set ? [...value] : value;
}

/** Stores a value as JSON text. A blank column reads as null. */
export const jsonHandler: TypeHandler = {
  toDatabase: (value) => JSON.stringify(value, writable).replace(MARKED, '$1'),
  fromDatabase(value, column) {
    // The driver has parsed a JSON column already.
    if (column.type === 'json' || (typeof value !== 'string' && !(value instanceof Uint8Array))) return value;
    const text = typeof value === 'string' ? value : Buffer.from(value).toString();
    try {
      return text.trim() === '' ? null : parse(text);
    } catch {
      // The parser's own message would quote the value.
      throw new TypeConversionError('It is not JSON.');
    }
  },
};

/** The same for a Set, which is stored as an array. */
export const jsonSetHandler: TypeHandler = {
  toDatabase: jsonHandler.toDatabase,
  fromDatabase(value, column) {
    const items = jsonHandler.fromDatabase(value, column);
    if (items !== null && !Array.isArray(items)) throw new TypeConversionError('It is not a JSON array.');
    return items && new Set(items);
  },
};
