import type { Row } from '../driver/result-set.js';
import { readValue } from '../types/column-reader.js';
import type { Attach, Entries, Recipe, RowBuilder, Slot, Under, Value } from './recipe.js';

type Properties = Record<string, unknown>;
/** Reads the way to an object anew each time, as generated code does, since a getter need not give the same one twice. */
type Owner = () => Properties;

const isObject = (value: unknown): boolean => typeof value === 'object' && value !== null;
const hasValueIn = (row: Row, indexes: readonly number[]): boolean => indexes.some((index) => row[index] !== null);

/** Follows a recipe for one row. A class is strict code even in a CommonJS bundle, so a refused write throws there too. */
class RowInterpreter {
  readonly #row: Row;
  readonly #nested: readonly unknown[] | undefined;

  constructor(row: Row, nested: readonly unknown[] | undefined) {
    this.#row = row;
    this.#nested = nested;
  }

  build({ start, slots, map }: Recipe): unknown {
    const object = this.#value(start) as Properties;
    this.#fill(() => object, slots);
    if (!map) return object;
    const result = this.#value(map.value) as Map<string, unknown>;
    for (const key of map.keys) result.set(key, object[key]);
    return result;
  }

  #value(value: Value): unknown {
    switch (value.kind) {
      case 'cell':
        return readValue(this.#row[value.cell.index], value.cell.read);
      case 'nested':
        return this.#nested?.[value.position];
      case 'first':
        return value.values.reduce<unknown>((found, each) => found ?? this.#value(each), null);
      case 'record':
        return this.#record(value.entries);
      case 'new': {
        const args = value.args.map((each) => this.#value(each));
        return value.factory ? value.factory.create(value.type, args) : Reflect.construct(value.type, args);
      }
      case 'list':
        return [];
      case 'set':
        return new Set();
      case 'null':
        return null;
      case 'undefined':
        return undefined;
    }
  }

  #record(entries: Entries): Properties {
    const object: Properties = {};
    for (const [name, each] of entries) {
      const value = this.#value(each);
      if (name in Object.prototype)
        Object.defineProperty(object, name, { value, writable: true, enumerable: true, configurable: true });
      else object[name] = value;
    }
    return object;
  }

  #fill(owner: Owner, slots: readonly Slot[]): void {
    for (const { name, write, under } of slots) {
      if (write) this.#write(owner, name, write);
      if (under) this.#descend(owner, name, under);
    }
  }

  #write(owner: Owner, name: string, { value, when }: NonNullable<Slot['write']>): void {
    if (when === 'slotIsEmpty') {
      owner()[name] ??= this.#value(value);
      return;
    }
    const given = this.#value(value);
    if (when === 'always' || given !== null) owner()[name] = given;
  }

  #descend(owner: Owner, name: string, { empty, presence, slots }: Under): void {
    const held: Owner = () => owner()[name] as Properties;
    if (!isObject(held()) && (!presence || hasValueIn(this.#row, presence))) owner()[name] = this.#value(empty);
    if (isObject(held())) this.#fill(held, slots);
  }
}

export function interpretBuilder(recipe: Recipe): RowBuilder {
  return (row, nested) => new RowInterpreter(row, nested).build(recipe);
}

export function interpretPresence(indexes: readonly number[]): (row: Row) => boolean {
  return (row) => hasValueIn(row, indexes);
}

export function interpretPush(name: string, otherwise: Attach): Attach {
  return (owner, child) => {
    const list = (owner as Properties)[name];
    if (Array.isArray(list)) list.push(child);
    else otherwise(owner, child);
  };
}
