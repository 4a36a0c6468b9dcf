import type { Row } from '../driver/result-set.js';
import type { ObjectFactory } from '../model/object-factory.js';
import { isMapType } from '../model/result-map.js';
import type { Makers } from '../support/property-path.js';
import { attach } from './assembly.js';
import { GeneratedSource } from './generated-source.js';
import { type Cell, isCell, type JoinPlan, type ObjectPlan } from './plan.js';

/** Makes the result of a row. `nested` has the constructor arguments that are other results, by position. */
export type RowBuilder = (row: Row, nested?: readonly unknown[]) => unknown;

interface Property {
  readonly cells: Cell[];
  readonly children: Map<string, Property>;
  collection?: 'list' | 'set';
  maker?: Makers[number];
  skipsNull?: boolean;
}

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

/** Writes a builder's source. Property names enter it only as JSON strings. */
class BuilderSource extends GeneratedSource {
  /** Runs once, before the builder is made. */
  prelude = '';
  factory: ObjectFactory | undefined;

  cell({ index, read }: Cell): string {
    return read ? `(r[${index}] === null ? null : ${this.constant(read)}(r[${index}]))` : `r[${index}]`;
  }

  /** A property's own value, before the properties under it. */
  value({ cells, collection }: Property): string {
    const empty = collection === 'set' ? 'new Set()' : collection === 'list' ? '[]' : undefined;
    return [...cells.map((cell) => this.cell(cell)), ...(empty ? [empty] : [])].join(' ?? ') || 'null';
  }

  literal(entries: readonly (readonly [string, string])[]): string {
    // Only a computed `__proto__` is an ordinary key.
    const key = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
    return `{ ${entries.map(([name, value]) => `${key(name)}: ${value}`).join(', ')} }`;
  }

  /**
   * A plain object, made by a constructor. V8 may decide to allocate a literal's objects in the old generation, for
   * good, after one large result; every later read then takes several times as long to build.
   */
  plainObject(entries: readonly (readonly [string, string])[]): string {
    if (entries.some(([name]) => name in Object.prototype)) return this.literal(entries);
    const assignments = entries.map(([name, value]) => `this[${JSON.stringify(name)}] = ${value};`);
    // The name is what debuggers show.
    this.prelude = `const Plain = function Object(r) { ${assignments.join(' ')} }; Plain.prototype = Object.prototype;`;
    return 'new Plain(r)';
  }

  /** Statements that fill an object which may already hold something, as a class's instance does. */
  assign(target: string, properties: ReadonlyMap<string, Property>): string {
    const statements = [...properties].map(([name, property]) => {
      if (name === '__proto__') return '';
      const slot = `${target}[${JSON.stringify(name)}]`;
      if (property.skipsNull)
        return `{ const v = ${this.value(property)}; if (v !== null) ${slot} = v; } ${this.descend(slot, property)}`;
      const operator = property.cells.length > 0 ? '=' : '??=';
      return `${slot} ${operator} ${this.value(property)}; ${this.descend(slot, property)}`;
    });
    return statements.join('\n');
  }

  /** Statements for the properties under `slot`. NULLs alone do not create it. */
  descend(slot: string, property: Property): string {
    if (property.children.size === 0) return '';
    const conditions = (each: Property): string[] =>
      [...each.children.values()].flatMap((child) => [
        ...child.cells.map(({ index }) => `r[${index}] !== null`),
        ...(child.collection ? ['true'] : []),
        ...conditions(child),
      ]);
    const isObject = `typeof ${slot} === "object" && ${slot} !== null`;
    const isList = [...property.children.keys()].every((name) => /^\d+$/.test(name));
    const empty = property.maker ? this.make(property.maker, '') : isList ? '[]' : '{}';
    return `if (!(${isObject}) && (${conditions(property).join(' || ') || 'false'})) ${slot} = ${empty};
      if (${isObject}) { ${this.assign(slot, property.children)} }`;
  }

  /** The constructor's arguments. */
  argumentList({ arguments: args, argumentKeys }: ObjectPlan): string {
    const values = args.map((argument, i) =>
      isCell(argument) ? this.cell(argument) : argument ? `n[${i}]` : 'undefined',
    );
    return argumentKeys ? this.literal(argumentKeys.map((key, i) => [key, values[i] as string])) : values.join(', ');
  }

  body(plan: ObjectPlan): string {
    const { type } = plan.resultMap;
    if (plan.isValue) return `return ${plan.value ? this.cell(plan.value) : 'null'};`;
    const properties = propertiesOf(plan);
    const isMap = type.kind === 'class' && isMapType(type);
    if (isMap || (type.kind !== 'class' && !this.factory)) {
      const object = this.plainObject([...properties].map(([name, property]) => [name, this.value(property)]));
      const nested = [...properties].map(([name, property]) => this.descend(`o[${JSON.stringify(name)}]`, property));
      if (!isMap) return `const o = ${object}; ${nested.join('')} return o;`;
      const entries = [...properties.keys()].map(
        (name) => `map.set(${JSON.stringify(name)}, o[${JSON.stringify(name)}]);`,
      );
      return `const o = ${object}; ${nested.join('')} const map = ${this.instance(plan)}; ${entries.join(' ')} return map;`;
    }
    return `const o = ${this.instance(plan)}; ${this.assign('o', properties)} return o;`;
  }

  instance(plan: ObjectPlan): string {
    const { type } = plan.resultMap;
    return this.make(type.kind === 'class' ? type.class : Object, this.argumentList(plan));
  }

  make(type: object, args: string): string {
    const create = this.constant(type);
    return this.factory ? `${this.constant(this.factory)}.create(${create}, [${args}])` : `new ${create}(${args})`;
  }
}

/** Generates the function that one would write by hand for this plan. */
export function generateBuilder(plan: ObjectPlan, factory: ObjectFactory | undefined): RowBuilder {
  const source = new BuilderSource();
  source.factory = factory;
  const body = source.body(plan);
  return source.evaluate(`${source.prelude} return function build(r, n) { ${body} };`);
}

/** Generates the test that one of these columns is not NULL. */
export function generatePresence(indexes: readonly number[]): (row: Row) => boolean {
  const test = indexes.map((index) => `r[${index}] !== null`).join(' || ') || 'false';
  return new GeneratedSource().evaluate(`return (r) => ${test};`);
}

/** Generates `attach` for a join. A list that is the parent's own property, the usual case, needs no more than a push. */
export function generateAttach(join: JoinPlan): (owner: object, child: unknown) => void {
  const slowly = (owner: object, child: unknown): void => attach(owner, join, child);
  if (join.collection !== 'list' || join.path.length !== 1) return slowly;
  const source = new GeneratedSource();
  return source.evaluate(`return function attach(o, child) {
    const list = o[${JSON.stringify(join.path[0])}];
    if (Array.isArray(list)) list.push(child); else ${source.constant(slowly)}(o, child);
  };`);
}
