import type { Place, TypeRef } from '../java/model.js';
import { objectOf, quote } from '../output/typescript-text.js';
import { containerOf, isPrimitive } from './jdk-types.js';
import type { SeenField } from './lineage.js';
import type { Usage } from './mapper-usage.js';
import { containerBaseOf, isWritable, javaTypeOf, tsTypeOf } from './ts-types.js';
import type { Scope } from './values.js';

/** A class while it is being written. */
export interface Draft extends Scope {
  /** Inherited ones too. */
  readonly fields: readonly SeenField[];
  readonly usage: Usage;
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

/** Classes go by their Java names, which are aliases, so that none is imported for this. */
function nameOf({ conversion }: Scope, ref: TypeRef | undefined): string | undefined {
  const type = ref?.dimensions === 0 ? conversion.sources.find(ref.name) : undefined;
  const isData = type && isWritable(type) && !containerBaseOf(conversion, type);
  const name = isData ? type.binaryName : ref && javaTypeOf(conversion, ref);
  return name && quote(name);
}

/** MyBatis calls no setter for a NULL, so a field that `hasInitial` value keeps it, as a primitive one does. */
export function addFieldType(draft: Draft, name: string, ref: TypeRef, hasInitial = false): void {
  const [javaType, kind] = [nameOf(draft, ref), containerOf(ref)];
  const keeps = isPrimitive(ref) || (hasInitial && draft.conversion.app.settings.callSettersOnNulls !== 'true');
  const primitive = keeps ? 'true' : undefined;
  if (javaType) draft.fieldTypes.set(name, keeps ? objectOf({ javaType, primitive }, name.length + 8) : javaType);
  else if (kind === 'list' || kind === 'set')
    draft.fieldTypes.set(
      name,
      objectOf({ javaType: quote(kind), ofType: nameOf(draft, ref.args[0]), primitive }, name.length + 8),
    );
}
