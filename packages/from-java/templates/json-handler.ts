import { TypeConversionError, type TypeHandler, toJson } from '@tybatis/core';

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g;

/** A long that no number can hold is read as a string of its digits. */
const keepingDigits = (token: string): string =>
  /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? `"${token}"` : token;

/** Stores a value as JSON text. A blank column reads as null. */
export const jsonHandler: TypeHandler = {
  toDatabase: toJson,
  fromDatabase(value, column) {
    if (column.type === 'json' || (typeof value !== 'string' && !(value instanceof Uint8Array))) return value;
    const text = typeof value === 'string' ? value : Buffer.from(value).toString();
    if (text.trim() === '') return null;
    try {
      return JSON.parse(/\d{16}/.test(text) ? text.replace(STRING_OR_NUMBER, keepingDigits) : text);
    } catch {
      throw new TypeConversionError('It is not JSON.');
    }
  },
};
