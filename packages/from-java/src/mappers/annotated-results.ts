import { javaTypeOf } from '../classes/ts-types.js';
import type { Conversion } from '../conversion.js';
import { handlerCode } from '../handlers/handlers.js';
import { type JavaType, simpleName, type TypeRef } from '../java/model.js';
import { AnnotationValues, Unusable } from './annotation-values.js';
import { Code } from './code.js';
import type { Method } from './mapper-methods.js';
import { kindOf } from './type-kinds.js';

/** A full id that a method's annotations name. */
export interface Reference {
  readonly kind: 'statement' | 'result map';
  readonly id: string;
}

/** The name that core knows a Java type by. Undefined for one that is read as a plain object. */
export function typeNameOf(conversion: Conversion, ref: TypeRef | undefined): string | undefined {
  if (!ref || ref.isVariable) return undefined;
  const single = javaTypeOf(conversion, ref);
  if (single !== undefined) return single;
  const kind = kindOf(conversion, ref);
  if (kind === 'map' || kind === 'list' || kind === 'set') return kind;
  const type = conversion.sources.find(ref.name);
  if (!type || kind !== 'class') return ref.name === 'java.lang.Object' ? 'object' : undefined;
  conversion.need(type);
  return type.binaryName;
}

/** Reads the result map that one method's annotations describe. */
export class AnnotatedResults {
  readonly references: Reference[] = [];
  readonly #conversion: Conversion;
  readonly #mapper: JavaType;
  readonly #method: Method;

  constructor(conversion: Conversion, mapper: JavaType, method: Method) {
    this.#conversion = conversion;
    this.#mapper = mapper;
    this.#method = method;
  }

  all(name: string): AnnotationValues[] {
    return AnnotationValues.all(this.#conversion, this.#method.owner, this.#method, name);
  }

  refer(kind: Reference['kind'], id: string | undefined): string | undefined {
    if (id !== undefined)
      this.references.push({ kind, id: id.includes('.') ? id : `${this.#mapper.binaryName}.${id}` });
    return id;
  }

  /** The argument of `@Results`. */
  read(): { readonly id: string | undefined } | undefined {
    const [results] = this.all('Results');
    const args = [...this.all('ConstructorArgs').flatMap((each) => each.nested('value')), ...this.all('Arg')];
    const mappings = this.#mappings(args, [...(results?.nested('value') ?? []), ...this.all('Result')]);
    const [discriminator] = this.all('TypeDiscriminator').map((each) => this.#discriminator(each));
    const map = { id: results?.text('id'), mappings, discriminator };
    return results || discriminator || mappings.length > 0 ? map : undefined;
  }

  #mappings(args: readonly AnnotationValues[], results: readonly AnnotationValues[]): object[] {
    return [...args.map((arg) => this.#arg(arg)), ...results.map((result) => this.#result(result))];
  }

  #arg(arg: AnnotationValues): object {
    const kind = arg.flag('id') ? 'idArg' : 'arg';
    return { kind, property: arg.text('name'), ...this.#column(arg), ...this.#nesting(arg) };
  }

  #result(result: AnnotationValues): object {
    const [one, many] = ['one', 'many'].map((key) =>
      result.nested(key).find((each) => each.text('select') ?? each.text('resultMap')),
    );
    if (one && many) throw new Unusable(result.place, 'a @Result cannot have both @One and @Many.');
    const nested = one ?? many;
    if (nested?.choice('fetchType') === 'LAZY')
      this.#conversion.report.add('note', 'Mappers', result.place, 'This lazy property is loaded with its owner.');
    const property = result.text('property');
    const kind = nested ? this.#nestedKind(property, many !== undefined) : result.flag('id') ? 'id' : undefined;
    return { kind, property, ...this.#column(result), ...(nested && this.#nesting(nested)) };
  }

  /** MyBatis goes by the property's type, whichever of `@One` and `@Many` it has. */
  #nestedKind(property: string | undefined, isMany: boolean): string {
    const { sources } = this.#conversion;
    const { returns } = this.#method;
    const type = sources.find((returns.args.at(-1) ?? returns).name);
    const owners = type ? [type, ...sources.ancestorsOf(type).map((ancestor) => ancestor.type)] : [];
    const field = owners.flatMap((owner) => owner?.fields ?? []).find(({ name }) => name === property);
    const isCollection = field ? ['list', 'set'].includes(kindOf(this.#conversion, field.type)) : isMany;
    return isCollection ? 'collection' : 'association';
  }

  #nesting(values: AnnotationValues): object {
    const select = this.refer('statement', values.text('select'));
    const resultMap = this.refer('result map', values.text('resultMap'));
    return { select, fetchType: select && 'eager', resultMap, columnPrefix: values.text('columnPrefix') };
  }

  #column(values: AnnotationValues): object {
    const conversion = this.#conversion;
    const jdbcType = values.choice('jdbcType');
    const handler = values.types('typeHandler').find(({ name }) => simpleName(name) !== 'UnknownTypeHandler');
    const module = conversion.output.moduleOf(this.#mapper);
    return {
      column: values.text('column'),
      javaType: typeNameOf(conversion, values.types('javaType')[0]),
      jdbcType: jdbcType === 'UNDEFINED' ? undefined : jdbcType,
      typeHandler: handler && new Code(handlerCode(conversion, module, handler.name, values.place)),
    };
  }

  #discriminator(values: AnnotationValues): object {
    const cases = values.nested('cases').map((each) => ({
      value: each.texts('value')[0],
      resultMap: {
        type: typeNameOf(this.#conversion, each.types('type')[0]),
        mappings: this.#mappings(each.nested('constructArgs'), each.nested('results')),
      },
    }));
    return { ...this.#column(values), cases };
  }
}
