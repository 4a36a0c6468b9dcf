import type { ColumnType, Row } from '../driver/result-set.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { pathSegments, writePath } from '../support/property-path.js';
import { storedFormOf, withStoredForm } from '../support/stored-form.js';
import { readValue } from '../types/column-reader.js';
import type { Cell, LinkPlan } from './plan.js';

/** A key that expressions see as its JavaScript value, and that is bound as the database holds it. */
function keyIn(row: Row, { index, read }: Cell, type: ColumnType | undefined): unknown {
  const stored = row[index];
  const value = readValue(stored, read);
  if (value === null || (type !== 'json' && type !== 'timestamp' && type !== 'date')) return value;
  if (typeof value === 'object') return withStoredForm(value, stored);
  return stored;
}

/** Whether a select reads into a JSON key, as by `<foreach>` or one of its fields, and does not bind it whole. */
function readsInto(select: MappedStatement, json: object, text: unknown): boolean {
  try {
    const { parameterMappings } = select.getBoundSql(text);
    return (
      !Array.isArray(json) &&
      parameterMappings.some(({ property }) => Object.hasOwn(json, pathSegments(property)[0] as string))
    );
  } catch {
    return true;
  }
}

/** The parameter of a nested select. Undefined if the key is NULL, and so nothing is selected. */
export function linkParameter({ cells, keyTypes, mapping }: LinkPlan, row: Row): unknown {
  const values = cells.map((cell, i) => keyIn(row, cell, keyTypes[i]));
  if (values.every((value) => value === null)) return undefined;
  if (mapping.composites) {
    const parameter = {};
    for (const [i, { property }] of mapping.composites.entries())
      writePath(parameter, pathSegments(property), values[i]);
    return parameter;
  }
  const [value] = values;
  if (keyTypes[0] !== 'json' || typeof value !== 'object') return value;
  const text = storedFormOf(value as object);
  return readsInto(mapping.nestedSelect?.get() as MappedStatement, value as object, text) ? value : text;
}
