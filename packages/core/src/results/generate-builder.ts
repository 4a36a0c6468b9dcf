import type { Row } from '../driver/result-set.js';
import { GeneratedSource } from './generated-source.js';
import type { Attach, Entries, Recipe, RowBuilder, Slot, Under, Value } from './recipe.js';

const FIXED = { null: 'null', undefined: 'undefined', list: '[]', set: 'new Set()' };

function presenceTest(indexes: readonly number[]): string {
  return indexes.map((index) => `r[${index}] !== null`).join(' || ') || 'false';
}

/** Writes a recipe out. Property names enter the source only as JSON strings. */
class BuilderSource extends GeneratedSource {
  /** Runs once, before the builder is made. */
  prelude = '';

  value(value: Value): string {
    switch (value.kind) {
      case 'cell': {
        const { index, read } = value.cell;
        return read ? `(r[${index}] === null ? null : ${this.constant(read)}(r[${index}]))` : `r[${index}]`;
      }
      case 'nested':
        return `n[${value.position}]`;
      case 'first':
        return value.values.map((each) => this.value(each)).join(' ?? ');
      case 'record':
        return this.literal(value.entries);
      case 'new': {
        const type = this.constant(value.type);
        const args = value.args.map((each) => this.value(each)).join(', ');
        return value.factory ? `${this.constant(value.factory)}.create(${type}, [${args}])` : `new ${type}(${args})`;
      }
      default:
        return FIXED[value.kind];
    }
  }

  literal(entries: Entries): string {
    // Only a computed `__proto__` is an ordinary key.
    const key = (name: string): string => (name === '__proto__' ? '["__proto__"]' : JSON.stringify(name));
    return `{ ${entries.map(([name, value]) => `${key(name)}: ${this.value(value)}`).join(', ')} }`;
  }

  /**
   * A plain object, made by a constructor. V8 may decide to allocate a literal's objects in the old generation, for
   * good, after one large result; every later read then takes several times as long to build.
   */
  plainObject(entries: Entries): string {
    if (entries.some(([name]) => name in Object.prototype)) return this.literal(entries);
    const assignments = entries.map(([name, value]) => `this[${JSON.stringify(name)}] = ${this.value(value)};`);
    // The name is what debuggers show.
    this.prelude = `const Plain = function Object(r) { ${assignments.join(' ')} }; Plain.prototype = Object.prototype;`;
    return 'new Plain(r)';
  }

  fill(owner: string, slots: readonly Slot[]): string {
    const statements = slots.map(({ name, write, under }) => {
      const slot = `${owner}[${JSON.stringify(name)}]`;
      return `${write ? this.write(slot, write) : ''} ${under ? this.descend(slot, under) : ''}`;
    });
    return statements.join('\n');
  }

  write(slot: string, { value, when }: NonNullable<Slot['write']>): string {
    if (when === 'valueIsNotNull') return `{ const v = ${this.value(value)}; if (v !== null) ${slot} = v; }`;
    return `${slot} ${when === 'always' ? '=' : '??='} ${this.value(value)};`;
  }

  descend(slot: string, { empty, presence, slots }: Under): string {
    const isObject = `typeof ${slot} === "object" && ${slot} !== null`;
    return `if (!(${isObject}) && (${presence ? presenceTest(presence) : 'true'})) ${slot} = ${this.value(empty)};
      if (${isObject}) { ${this.fill(slot, slots)} }`;
  }

  body({ start, slots, map }: Recipe): string {
    const object = start.kind === 'record' ? this.plainObject(start.entries) : this.value(start);
    const made = `const o = ${object}; ${this.fill('o', slots)}`;
    if (!map) return `${made} return o;`;
    const entries = map.keys.map((name) => `map.set(${JSON.stringify(name)}, o[${JSON.stringify(name)}]);`);
    return `${made} const map = ${this.value(map.value)}; ${entries.join(' ')} return map;`;
  }
}

/** Generates the function that one would write by hand for this recipe. */
export function generateBuilder(recipe: Recipe): RowBuilder {
  const source = new BuilderSource();
  const body = source.body(recipe);
  return source.evaluate(`${source.prelude} return function build(r, n) { ${body} };`);
}

/** Generates the test that one of these columns is not NULL. */
export function generatePresence(indexes: readonly number[]): (row: Row) => boolean {
  return new GeneratedSource().evaluate(`return (r) => ${presenceTest(indexes)};`);
}

export function generatePush(name: string, otherwise: Attach): Attach {
  const source = new GeneratedSource();
  return source.evaluate(`return function attach(o, child) {
    const list = o[${JSON.stringify(name)}];
    if (Array.isArray(list)) list.push(child); else ${source.constant(otherwise)}(o, child);
  };`);
}
