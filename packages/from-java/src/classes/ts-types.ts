import type { Conversion } from '../conversion.js';
import type { JavaType, TypeRef } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { identifier } from '../output/typescript-text.js';
import { type Container, containerOf, scalarOf } from './jdk-types.js';

export type Use = 'field' | 'parameter' | 'result';

const NO_VARIABLES: ReadonlySet<string> = new Set();

/** Interfaces and annotations hold no data, so they are not written. */
export const isWritable = ({ kind }: JavaType): boolean => kind === 'class' || kind === 'record' || kind === 'enum';

/** The map or the collection that a class of the sources extends. */
export function containerBaseOf(
  { sources }: Conversion,
  type: JavaType,
): { kind: Container; ref: TypeRef } | undefined {
  for (const { ref, type: known } of sources.ancestorsOf(type)) {
    const kind = known ? undefined : containerOf(ref);
    if (kind && !ref.name.endsWith('Iterable')) return { kind, ref };
  }
  return undefined;
}

function arrayOf(item: string, use: Use): string {
  const array = / \| |^readonly /.test(item) ? `(${item})[]` : `${item}[]`;
  return use === 'parameter' ? `readonly ${array}` : array;
}

function containerType(kind: Container, [first = 'unknown', second = 'unknown']: readonly string[], use: Use): string {
  if (kind === 'optional') return first;
  if (kind === 'map') return use === 'parameter' ? 'object' : `Record<string, ${second}>`;
  if (use === 'parameter') return `${arrayOf(first, use)} | ReadonlySet<${first}>`;
  return kind === 'set' ? `Set<${first}>` : arrayOf(first, use);
}

/** The TypeScript type for a Java type, without `| null`. It has the classes that it names written. */
export function tsTypeOf(
  conversion: Conversion,
  module: TsModule,
  ref: TypeRef,
  use: Use,
  variables = NO_VARIABLES,
): string {
  const { sources, output } = conversion;
  const typeOf = (each: TypeRef, as = use): string => tsTypeOf(conversion, module, each, as, variables);
  const type = ref.isVariable ? undefined : sources.find(ref.name);
  const scalar = type ? undefined : scalarOf(ref);
  if (scalar?.ts === 'Long') return module.type(output.support('long', 'Long'));
  if (scalar)
    return use === 'parameter' && /^(decimal|bigint)$/.test(scalar.javaType) ? `${scalar.ts} | number` : scalar.ts;
  if (ref.dimensions > 0) return arrayOf(typeOf({ ...ref, dimensions: ref.dimensions - 1 }), use);
  if (ref.isVariable) return variables.has(ref.name) ? identifier(ref.name) : 'unknown';
  if (!type) {
    if (ref.name === 'void' || ref.name === 'java.lang.Void') return 'void';
    const kind = containerOf(ref);
    if (!kind) return 'unknown';
    // A map's keys are text here, so the type of its keys is not needed.
    const isShown = (index: number): boolean => kind !== 'map' || (index === 1 && use !== 'parameter');
    return containerType(
      kind,
      ref.args.map((each, index) => (isShown(index) ? typeOf(each) : 'unknown')),
      use,
    );
  }
  if (!isWritable(type)) return 'unknown';

  const exported = conversion.need(type);
  if (use === 'parameter' && containerBaseOf(conversion, type)) return 'object';
  const args = type.typeParameters.map((_, index) => (ref.args[index] ? typeOf(ref.args[index], 'field') : 'unknown'));
  const name = module.type(exported) + (args.length > 0 && ref.args.length > 0 ? `<${args.join(', ')}>` : '');
  return use === 'parameter' && type.kind !== 'enum'
    ? `${module.type(output.support('input', 'Input'))}<${name}>`
    : name;
}

/** The `javaType` by which core converts such a value. Undefined if it is no single value. */
export function javaTypeOf(conversion: Conversion, ref: TypeRef): string | undefined {
  const type = ref.isVariable ? undefined : conversion.sources.find(ref.name);
  // Under its own name, the type finds the handler that is registered for it.
  const name = (type?.binaryName ?? ref.name) + '[]'.repeat(ref.dimensions);
  if (type?.kind !== 'enum' && conversion.handledTypes.has(name)) return name;
  if (!type) return scalarOf(ref)?.javaType;
  if (type.kind !== 'enum' || ref.dimensions > 0) return undefined;
  conversion.need(type);
  return type.binaryName;
}
