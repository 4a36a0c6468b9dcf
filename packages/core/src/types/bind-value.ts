import { TybatisError } from '../errors/tybatis-error.js';
import { TypeConversionError } from '../errors/usage-errors.js';
import { BoundRawSql, refuseBareText } from '../model/bound-raw-sql.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import { RawSql } from '../model/raw.js';
import { storedFormOf, withStoredForm } from '../support/stored-form.js';
import { toJson } from '../support/to-json.js';
import { toDateText, toTimeText } from './conversions.js';
import type { TypeRegistry } from './type-registry.js';

/** A copy that drivers bind as they would the value, and that its owner cannot change while the statement waits. */
function detached(value: unknown, isItem = false): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (value instanceof Date) return new Date(value);
  if (Array.isArray(value)) return Array.from(value, (item) => detached(item, true));
  if (value instanceof ArrayBuffer) return value.slice(0);
  if (ArrayBuffer.isView(value)) {
    const bytes = new Uint8Array(value.buffer, value.byteOffset, value.byteLength);
    // Inside JSON, each kind of view has a form of its own.
    return isItem && !Buffer.isBuffer(value) ? structuredClone(value) : Buffer.from(bytes);
  }
  const json: unknown = JSON.parse(toJson(value));
  // An object that stands for a string or a list is still bound as JSON.
  return typeof json === 'object' && json !== null && !Array.isArray(json) ? json : { toJSON: () => json };
}

function bindable(value: unknown, jdbcType: string | undefined, types: TypeRegistry): unknown {
  if (value === null || value === undefined) return null;
  if (Number.isNaN(value)) throw new TypeConversionError('It is NaN.');
  if (typeof value === 'function' || typeof value === 'symbol')
    throw new TypeConversionError(`It is a ${typeof value}.`);
  if (typeof value !== 'object') return value;
  if (value instanceof Date) {
    if (Number.isNaN(value.getTime())) throw new TypeConversionError('It is an invalid Date.');
    return jdbcType === 'DATE'
      ? toDateText(value, types.zone)
      : jdbcType === 'TIME'
        ? toTimeText(value, types.zone)
        : withStoredForm(new Date(value), storedFormOf(value));
  }
  if (typeof (value as PromiseLike<unknown>).then === 'function')
    throw new TypeConversionError('It is a promise: await it first.');
  if (value instanceof RawSql) return value.toString();
  return storedFormOf(value) ?? detached(value instanceof Set ? [...value] : value);
}

/** What the driver is given for a parameter's value. */
export function bindValue(value: unknown, mapping: ParameterMapping | undefined, types: TypeRegistry): unknown {
  if (value === null || value === undefined) return null;
  const isReady = typeof value === 'string' || (typeof value === 'number' && !Number.isNaN(value));
  return isReady && !mapping?.typeHandler && !types.hasRegistrations ? value : convert(value, mapping, types);
}

function convert(value: unknown, mapping: ParameterMapping | undefined, types: TypeRegistry): unknown {
  const jdbcType = mapping?.jdbcType;
  const handler =
    mapping?.typeHandler ?? types.forValue(value, jdbcType) ?? (jdbcType && types.registeredFor(undefined, jdbcType));
  try {
    if (value instanceof BoundRawSql) refuseBareText();
    return bindable(handler ? handler.toDatabase(value, jdbcType) : value, jdbcType, types);
  } catch (cause) {
    // Only our own messages are known to hold no value.
    const reason = cause instanceof TybatisError ? cause.reason : 'Its type handler threw; see the cause.';
    throw new TypeConversionError(`Cannot bind ${mapping ? `#{${mapping.property}}` : 'a value'}. ${reason}`, {
      cause,
    });
  }
}
