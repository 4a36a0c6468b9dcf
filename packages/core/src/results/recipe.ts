import type { Row } from '../driver/result-set.js';
import type { ObjectFactory } from '../model/object-factory.js';
import { isMapType } from '../model/result-map.js';
import type { Class } from '../model/type-handler.js';
import type { Makers } from '../support/property-path.js';
import { type Cell, isCell, type ObjectPlan } from './plan.js';

/** Makes the result of a row. `nested` has the constructor arguments that are other results, by position. */
export type RowBuilder = (row: Row, nested?: readonly unknown[]) => unknown;
/** Puts a joined result in its parent. */
export type Attach = (owner: object, child: unknown) => void;

export type Entries = readonly (readonly [string, Value])[];

/** An expression over a row. */
export type Value =
  | { readonly kind: 'null' | 'undefined' | 'list' | 'set' }
  | { readonly kind: 'cell'; readonly cell: Cell }
  | { readonly kind: 'nested'; readonly position: number }
  /** `a ?? b ?? …` */
  | { readonly kind: 'first'; readonly values: readonly Value[] }
  /** A plain object, whose every key is its own, even `__proto__`. */
  | { readonly kind: 'record'; readonly entries: Entries }
  | { readonly kind: 'new'; readonly type: Class; readonly args: readonly Value[]; readonly factory?: ObjectFactory };

/** What is done to one property of an object: a write, and then the properties under it. */
export interface Slot {
  readonly name: string;
  readonly write?: { readonly value: Value; readonly when: 'always' | 'valueIsNotNull' | 'slotIsEmpty' };
  readonly under?: Under;
}

/** The slots are filled if the property holds an object. */
export interface Under {
  /** What it is given if it holds none, provided that one of the `presence` columns is not NULL, or there is no such list. */
  readonly empty: Value;
  readonly presence: readonly number[] | undefined;
  readonly slots: readonly Slot[];
}

/** The steps that make one result. Every rule is decided here, so that generated code and the interpreter only follow them. */
export interface Recipe {
  readonly start: Value;
  readonly slots: readonly Slot[];
  /** The result is a `Map`, which is given these properties of the object. */
  readonly map?: { readonly value: Value; readonly keys: readonly string[] };
}

interface Property {
  readonly cells: Cell[];
  readonly children: Map<string, Property>;
  collection?: 'list' | 'set';
  maker?: Makers[number];
  skipsNull?: boolean;
}

type Factory = ObjectFactory | undefined;

function propertiesOf({ assignments, joins, links }: ObjectPlan): Map<string, Property> {
  const root: Property = { cells: [], children: new Map() };
  const at = (path: readonly string[], makers: Makers): Property =>
    path.reduce((parent, name, i) => {
      if (!parent.children.has(name)) parent.children.set(name, { cells: [], children: new Map(), maker: makers[i] });
      return parent.children.get(name) as Property;
    }, root);
  for (const { path, makers, cell, skipsNull } of assignments)
    Object.assign(at(path, makers), { skipsNull }).cells.unshift(cell);
  for (const { path, makers, collection, hasSetter, kind } of [...joins, ...links]) {
    if (!hasSetter || (collection && kind === 'join')) at(path, makers).collection ??= collection;
  }
  return root.children;
}

/** A property's own value, before the properties under it. */
function ownValue({ cells, collection }: Property): Value {
  const values = cells.map((cell): Value => ({ kind: 'cell', cell }));
  if (collection) values.push({ kind: collection });
  return values.length > 1 ? { kind: 'first', values } : (values[0] ?? { kind: 'null' });
}

function descendantsOf({ children }: Property): Property[] {
  return [...children.values()].flatMap((child) => [child, ...descendantsOf(child)]);
}

/** NULLs alone do not create the object that holds them, but a collection does. */
function under(property: Property, factory: Factory): Under | undefined {
  const { children, maker } = property;
  if (children.size === 0) return undefined;
  const descendants = descendantsOf(property);
  const isList = [...children.keys()].every((name) => /^\d+$/.test(name));
  const plain: Value = isList ? { kind: 'list' } : { kind: 'record', entries: [] };
  return {
    empty: maker ? { kind: 'new', type: maker, args: [], factory } : plain,
    presence: descendants.some(({ collection }) => collection)
      ? undefined
      : descendants.flatMap(({ cells }) => cells.map(({ index }) => index)),
    slots: slotsOf(children, factory),
  };
}

/** Fills an object which may already hold something, as a class's instance does. */
function slotsOf(properties: ReadonlyMap<string, Property>, factory: Factory): Slot[] {
  return [...properties]
    .filter(([name]) => name !== '__proto__')
    .map(([name, property]) => {
      const when = property.skipsNull ? 'valueIsNotNull' : property.cells.length > 0 ? 'always' : 'slotIsEmpty';
      return { name, write: { value: ownValue(property), when }, under: under(property, factory) };
    });
}

function instance({ resultMap: { type }, arguments: given, argumentKeys }: ObjectPlan, factory: Factory): Value {
  const values = given.map((argument, position): Value => {
    if (isCell(argument)) return { kind: 'cell', cell: argument };
    return argument ? { kind: 'nested', position } : { kind: 'undefined' };
  });
  const entries = argumentKeys?.map((key, i) => [key, values[i] as Value] as const);
  const args: Value[] = entries ? [{ kind: 'record', entries }] : values;
  return { kind: 'new', type: type.kind === 'class' ? type.class : Object, args, factory };
}

export function recipeOf(plan: ObjectPlan, factory: Factory): Recipe {
  if (plan.isValue) return { start: plan.value ? { kind: 'cell', cell: plan.value } : { kind: 'null' }, slots: [] };
  const { type } = plan.resultMap;
  const properties = propertiesOf(plan);
  const isMap = type.kind === 'class' && isMapType(type);
  if (!isMap && (type.kind === 'class' || factory))
    return { start: instance(plan, factory), slots: slotsOf(properties, factory) };
  return {
    start: { kind: 'record', entries: [...properties].map(([name, property]) => [name, ownValue(property)]) },
    slots: [...properties].map(([name, property]) => ({ name, under: under(property, factory) })),
    map: isMap ? { value: instance(plan, factory), keys: [...properties.keys()] } : undefined,
  };
}
