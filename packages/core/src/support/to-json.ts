import { TypeConversionError } from '../errors/usage-errors.js';

function keepCollections(_key: string, value: unknown): unknown {
  if (value instanceof Map) return Object.fromEntries(value);
  return value instanceof Set ? [...value] : value;
}

/** The text that an object is bound as. Unlike `JSON.stringify`, it keeps what the Maps and Sets inside it hold. */
export function toJson(value: unknown): string {
  try {
    return JSON.stringify(value, keepCollections) ?? 'null';
  } catch (cause) {
    throw new TypeConversionError('A value cannot be written as JSON: it holds a bigint or a cycle.', { cause });
  }
}
