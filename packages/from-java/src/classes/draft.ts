import type { Place, TypeRef } from '../java/model.js';
import { quote } from '../output/typescript-text.js';
import { isPrimitive } from './jdk-types.js';
import { tsTypeOf } from './ts-types.js';
import type { Scope } from './values.js';

/** A class while it is being written. */
export interface Draft extends Scope {
  /** The code of its `fieldTypes`, by property. */
  readonly fieldTypes: Map<string, string>;
  /** What fields start as, where a constructor or a getter says so. */
  readonly starts: Map<string, string>;
  /** The last statements of its constructor. */
  readonly setup: string[];
  readonly methods: string[];
}

/** The type of a variable, with `| null` unless it is primitive. */
export function declaredType({ conversion, module, type }: Scope, ref: TypeRef, isStatic = false): string {
  const variables = new Set(isStatic ? [] : type.typeParameters.map(({ name }) => name));
  const code = tsTypeOf(conversion, module, ref, 'field', variables);
  return isPrimitive(ref) || code === 'unknown' ? code : `${code === 'void' ? 'undefined' : code} | null`;
}

/** Reports what is left to do, and gives the call that fails with that message. */
export function failure({ conversion, module }: Scope, topic: string, place: Place, message: string): string {
  const notConverted = module.value(conversion.output.support('not-converted', 'notConverted'));
  return `${notConverted}(${quote(conversion.report.add('todo', topic, place, message))})`;
}
