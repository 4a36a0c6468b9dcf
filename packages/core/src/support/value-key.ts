import { storedFormOf } from './stored-form.js';
import { toJson } from './to-json.js';

/**
 * Text that is equal for two values only if they are equal and of one type: lengths keep `(1, "23")` from
 * `(12, "3")`, and tags keep `1` from `"1"`.
 */
export function valueKey(value: unknown): string {
  if (typeof value === 'string') return `s${value.length}:${value}`;
  if (value === null || value === undefined) return '_';
  if (typeof value !== 'object') return `${(typeof value).slice(0, 2)}${String(value)};`;
  if (value instanceof Date)
    return `d${value.getTime()}${storedFormOf(value) === undefined ? '' : valueKey(storedFormOf(value))};`;
  if (value instanceof Uint8Array)
    return `x${Buffer.from(value.buffer, value.byteOffset, value.length).toString('base64')};`;
  if (storedFormOf(value) !== undefined) return valueKey(storedFormOf(value));
  if (Array.isArray(value)) return `[${value.map(valueKey).join('')}]`;
  return `{${valueKey(toJson(value))}`;
}
