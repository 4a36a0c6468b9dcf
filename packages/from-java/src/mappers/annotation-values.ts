import type { Conversion } from '../conversion.js';
import {
  type Annotation,
  type Expression,
  type JavaType,
  type Place,
  simpleName,
  type TypeRef,
} from '../java/model.js';
import type { Severity } from '../report.js';

/** Why a method cannot be carried over. */
export class Unusable extends Error {
  readonly place: Place;
  readonly severity: Severity;

  constructor(place: Place, message: string, severity: Severity = 'fault') {
    super(message);
    this.place = place;
    this.severity = severity;
  }
}

type Owner = { readonly annotations: readonly Annotation[] };

/** Reads an annotation's values. One that is given, and is not of the kind that is asked for, is `Unusable`. */
export class AnnotationValues {
  readonly name: string;
  readonly place: Place;
  readonly #annotation: Annotation;
  readonly #conversion: Conversion;
  readonly #within: JavaType;

  constructor(conversion: Conversion, within: JavaType, annotation: Annotation) {
    this.name = simpleName(annotation.name);
    this.place = annotation.place;
    this.#annotation = annotation;
    this.#conversion = conversion;
    this.#within = within;
  }

  /** Those of this name, repeated ones and those in a `@NAME.List` too. */
  static all(conversion: Conversion, within: JavaType, owner: Owner, name: string): AnnotationValues[] {
    return owner.annotations.flatMap((annotation) => {
      const values = new AnnotationValues(conversion, within, annotation);
      if (`.${annotation.name}`.endsWith(`.${name}.List`)) return values.nested('value');
      return values.name === name ? [values] : [];
    });
  }

  has(key: string): boolean {
    return this.#items(key).length > 0;
  }

  texts(key: string): string[] {
    return this.#items(key).map((item) => this.#constant(key, item, 'string') as string);
  }

  /** Undefined if it is empty, as the defaults are. */
  text(key: string): string | undefined {
    return this.texts(key)[0] || undefined;
  }

  flag(key: string): boolean | undefined {
    return this.#items(key).map((item) => this.#constant(key, item, 'boolean') as boolean)[0];
  }

  /** Undefined if it is negative, as the defaults are. */
  count(key: string): number | undefined {
    const [item] = this.#items(key);
    if (item?.kind === 'unary' && item.operator === '-') return undefined;
    if (item?.kind === 'member' && item.name === 'MIN_VALUE') return undefined;
    const value = item && (this.#constant(key, item, 'number') as number);
    return value !== undefined && value >= 0 ? value : undefined;
  }

  /** The name of an enum's constant. */
  choice(key: string): string | undefined {
    const [item] = this.#items(key);
    if (!item) return undefined;
    return item.kind === 'member' || item.kind === 'name' ? item.name : this.#fail(key, "an enum's constant");
  }

  types(key: string): TypeRef[] {
    const types = this.#items(key).map((item) => (item.kind === 'type' ? item.type : this.#fail(key, 'a class')));
    return types.filter(({ name }) => name !== 'void');
  }

  nested(key: string): AnnotationValues[] {
    return this.#items(key).map((item) =>
      item.kind === 'annotation'
        ? new AnnotationValues(this.#conversion, this.#within, item.annotation)
        : this.#fail(key, 'an annotation'),
    );
  }

  #items(key: string): readonly Expression[] {
    const value = this.#annotation.values[key];
    return value === undefined ? [] : value.kind === 'array' ? value.items : [value];
  }

  #constant(key: string, item: Expression, type: string): unknown {
    const value = this.#conversion.sources.constantOf(item, this.#within);
    return typeof value === type ? value : this.#fail(key, `a ${type} constant that the sources define`);
  }

  #fail(key: string, wanted: string): never {
    throw new Unusable(this.place, `the ${key} of its @${this.name} is not ${wanted}.`);
  }
}
