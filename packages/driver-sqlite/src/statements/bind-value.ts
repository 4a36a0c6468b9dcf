import { ParameterError, storedFormOf, toJson } from '@tybatis/core';

/** How a Date is stored. */
export interface DateFormat {
  format(date: Date): string | bigint;
}

const scratch = new DataView(new ArrayBuffer(8));

/** `BigInt(int32)`, several times faster: that one leaves compiled code for V8's runtime. */
function bigIntOf(int32: number): bigint {
  scratch.setInt32(0, int32 >> 31);
  scratch.setInt32(4, int32);
  return scratch.getBigInt64(0);
}

/** A value as the client must be given it. `index` is its place among the statement's values. */
export function bindValue(value: unknown, index: number, dates: DateFormat): unknown {
  if (typeof value === 'number') {
    // A number would bind as REAL, and so be stored in a TEXT column as '42.0'.
    if ((value | 0) === value) return bigIntOf(value);
    if (Number.isSafeInteger(value)) return BigInt(value);
    if (Number.isNaN(value)) throw refusal(index, 'is NaN, which SQLite would store as NULL');
    return value;
  }
  if (typeof value === 'string') return value;
  if (value === null || value === undefined) return null;
  if (typeof value === 'boolean') return value ? 1n : 0n;
  if (typeof value === 'object') return bindObject(value, index, dates);
  if (typeof value !== 'bigint') throw refusal(index, `is a ${typeof value}`);
  if (BigInt.asIntN(64, value) !== value) throw refusal(index, "is beyond SQLite's 64-bit integers");
  return value;
}

/** `offset` is the place of the first among the statement's values. */
export function bindValues(values: readonly unknown[], offset: number, dates: DateFormat): unknown[] {
  const bound = new Array<unknown>(values.length);
  for (let i = 0; i < values.length; i++) bound[i] = bindValue(values[i], offset + i, dates);
  return bound;
}

function bindObject(value: object, index: number, dates: DateFormat): unknown {
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw refusal(index, 'is an invalid Date');
    const stored = storedFormOf(value);
    return stored === undefined ? dates.format(value) : bindValue(stored, index, dates);
  }
  if (ArrayBuffer.isView(value)) return Buffer.from(value.buffer, value.byteOffset, value.byteLength);
  if (value instanceof ArrayBuffer) return Buffer.from(value);
  return toJson(value);
}

function refusal(index: number, reason: string): ParameterError {
  return new ParameterError(`Parameter ${index + 1} ${reason}.`);
}
