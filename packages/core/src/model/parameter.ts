import { RawSql } from './raw.js';
/** A mapper method's arguments by name. Unlike in other objects, a name that is missing here is a mistake. */
export class NamedParameters {
  [name: string]: unknown;
}

/** A parameter that is one value, and so answers to any name. */
export function isScalar(parameter: unknown): boolean {
  if (typeof parameter !== 'object' || parameter === null) return true;
  return parameter instanceof Date || parameter instanceof Uint8Array || parameter instanceof RawSql;
}
