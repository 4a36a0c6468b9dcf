import { storedFormOf, type TimeZone, TypeConversionError, toJson } from '@tybatis/core';
import { END_OF_TIME } from './column-types.js';

const twoDigits = (number: number): string => String(Math.floor(number)).padStart(2, '0');

/** The zone's wall clock with its offset: `timestamp` takes the first, and `timestamptz` both. */
function encodeDate(date: Date, zone: TimeZone): string {
  if (Math.abs(date.getTime()) === END_OF_TIME) return date.getTime() > 0 ? 'infinity' : '-infinity';
  const offset = zone.offsetAt(date);
  const wallClock = new Date(date.getTime() + offset);
  const year = wallClock.getUTCFullYear();
  const micros = /\.\d{3}(\d+)/.exec(String(storedFormOf(date) ?? ''))?.[1] ?? '';
  const rest = wallClock.toISOString().slice(-20, -1).replace('T', ' ') + micros;
  const seconds = Math.abs(offset) / 1000;
  const parts = [seconds / 3600, (seconds / 60) % 60, ...(seconds % 60 ? [seconds % 60] : [])];
  const era = year > 0 ? '' : ' BC';
  return `${String(year > 0 ? year : 1 - year).padStart(4, '0')}${rest}${offset < 0 ? '-' : '+'}${parts.map(twoDigits).join(':')}${era}`;
}

function encodeElement(value: unknown, zone: TimeZone): string {
  if (Array.isArray(value)) return `{${Array.from(value, (each) => encodeElement(each, zone)).join(',')}}`;
  if (value instanceof Date && Number.isNaN(value.getTime())) {
    throw new TypeConversionError('An array holds an invalid Date.');
  }
  const encoded = encodeValue(value, undefined, zone);
  if (encoded === null) return 'NULL';
  const text = typeof encoded === 'string' ? encoded : `\\x${encoded.toString('hex')}`;
  return `"${text.replace(/["\\]/g, '\\$&')}"`;
}

/** What a parameter's type asks of its value, beyond the usual. */
export type Encoding = 'array' | 'digit' | undefined;

export function encodeValue(value: unknown, encoding: Encoding, zone: TimeZone): string | Buffer | null {
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return null;
  if (typeof value !== 'object') return String(encoding === 'digit' ? Number(value) : value);
  if (value instanceof Date) return encodeDate(value, zone);
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  return encoding === 'array' ? encodeElement(value, zone) : toJson(value);
}
