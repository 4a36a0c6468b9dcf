import { ConfigurationError, didYouMean, type TypeHandlerSpec, type TypeSpec } from '@tybatis/core';

export type EntityClass<T extends object = object> = new () => T;

/** The names of an entity's properties, less its methods. */
export type Property<T> = {
  [Name in keyof T]-?: T[Name] extends (...args: never[]) => unknown ? never : Name;
}[keyof T] &
  keyof T &
  string;

export const ID_TYPES = ['AUTO', 'INPUT', 'ASSIGN_ID', 'ASSIGN_UUID'] as const;
export type IdType = (typeof ID_TYPES)[number];

export const FILLS = ['INSERT', 'UPDATE', 'INSERT_UPDATE'] as const;

export interface ColumnOptions {
  /** The property's name in snake_case by default. In double quotes, its case is kept. */
  readonly column?: string;
  readonly javaType?: TypeSpec;
  readonly jdbcType?: string;
  readonly typeHandler?: TypeHandlerSpec;
}

export interface FieldOptions extends ColumnOptions {
  /** False for a property that has no column. */
  readonly exist?: boolean;
  /** False for a column that is read only where a wrapper selects it. */
  readonly select?: boolean;
  /** True for a column that the database computes. */
  readonly readOnly?: boolean;
  readonly fill?: (typeof FILLS)[number];
}

export interface LogicOptions {
  /** What a live row holds. */
  readonly value?: string | number | bigint | boolean | null;
  /** What a deleted row gets: a value, `raw()` SQL, or a function that gives one. */
  readonly delval?: unknown;
}

/** All that decorators say of one property. */
export interface FieldDeclaration extends FieldOptions {
  readonly id?: { readonly type?: IdType };
  readonly isVersion?: boolean;
  readonly logic?: LogicOptions;
}

export interface TableDeclaration {
  readonly name?: string;
  /** False where a property named `id` is not the key. */
  readonly id?: boolean;
}

/** Decorates a class, under standard decorators or `experimentalDecorators`. */
export type EntityDecorator = (type: abstract new () => object, context?: unknown) => void;

/** Decorates a field, under standard decorators or `experimentalDecorators`. `defineEntity` takes it as a value. */
export interface FieldDecorator {
  <This, Value>(value: undefined, context: ClassFieldDecoratorContext<This, Value>): (initial: Value) => Value;
  (prototype: object, property: string): void;
}

type Declared = [property: string, declaration: FieldDeclaration][];

const tables = new WeakMap<object, TableDeclaration>();
const byPrototype = new WeakMap<object, Declared>();
/** Set while an entity is made only to be looked at. */
let initialized: [owner: unknown, ...Declared[number]][] | undefined;

/** A misspelt option must not silently mean a column that is read or written. */
export function checkOptions(subject: string, options: object, known: readonly string[]): void {
  if (typeof options !== 'object' || options === null)
    throw new ConfigurationError(`${subject} takes an object of options.`);
  for (const name of Object.keys(options)) {
    if (!known.includes(name))
      throw new ConfigurationError(`${subject} has no option '${name}'.${didYouMean(name, known)}`);
  }
}

export function checkWord<Word extends string>(
  subject: string,
  value: unknown,
  words: readonly Word[],
): Word | undefined {
  if (value === undefined || words.includes(value as Word)) return value as Word | undefined;
  throw new ConfigurationError(`${subject} takes one of ${words.join(', ')}, not '${String(value)}'.`);
}

export function entityDecorator(declaration: TableDeclaration): EntityDecorator {
  return (type) => void tables.set(type, declaration);
}

/** Standard decorators never see their class, and Node 20 has no `Symbol.metadata`. So there the initializer tells. */
export function fieldDecorator(declaration: FieldDeclaration): FieldDecorator {
  return ((target: object | undefined, key: string | DecoratorContext): unknown => {
    if (typeof key === 'string' && typeof target === 'object') {
      byPrototype.set(target, [...(byPrototype.get(target) ?? []), [key, declaration]]);
      return undefined;
    }
    if (typeof key !== 'object' || key.kind !== 'field' || key.static || key.private)
      throw new ConfigurationError("An entity's decorators go on its public instance fields.");
    const property = String(key.name);
    return function (this: unknown, initial: unknown): unknown {
      initialized?.push([this, property, declaration]);
      return initial;
    };
  }) as FieldDecorator;
}

export interface EntityDeclaration {
  readonly table: TableDeclaration;
  readonly sample: Readonly<Record<string, unknown>>;
  /** Inherited ones first. */
  readonly fields: ReadonlyMap<string, FieldDeclaration>;
}

export function declarationOf(type: EntityClass): EntityDeclaration {
  const seen: NonNullable<typeof initialized> = [];
  let sample: Record<string, unknown>;
  initialized = seen;
  try {
    sample = new type() as Record<string, unknown>;
  } finally {
    initialized = undefined;
  }
  const lineage: EntityClass[] = [];
  for (let each = type; each?.prototype; each = Object.getPrototypeOf(each)) lineage.unshift(each);

  const plain = Object.keys(sample).filter((property) => typeof sample[property] !== 'function');
  const fields = new Map<string, FieldDeclaration>(plain.map((property) => [property, {}]));
  const declared: Declared = [
    ...seen.filter(([owner]) => owner === sample).map(([, ...entry]) => entry),
    ...lineage.flatMap(({ prototype }) => byPrototype.get(prototype) ?? []),
  ];
  for (const [property, declaration] of declared) fields.set(property, { ...fields.get(property), ...declaration });
  return { table: lineage.map((each) => tables.get(each)).findLast(Boolean) ?? {}, sample, fields };
}
