import { inspect } from 'node:util';
import { Configuration, SqlSessionFactory } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import fc from 'fast-check';
import { afterAll, expect, it, vi } from 'vitest';
import { fuzzRuns } from './support/fuzz-runs.js';

const dataSource = sqlite.createDataSource({ url: ':memory:' });
afterAll(() => dataSource.close());

/** What the application's own code was asked to do, in order. */
let calls = [];

class Part {
  static fieldTypes = { x: 'string' };
  x = 'unset';
  y;
}

class Filled {
  static fieldTypes = { y: Part };
  x = 7;
  y = null;
  items = ['first'];
}

class Guarded {
  #x = { y: 1 };
  get x() {
    return { ...this.#x };
  }
  set x(value) {
    calls.push(['x', inspect(value)]);
  }
  set items(value) {
    calls.push(['items', inspect(value)]);
  }
}

class Positional {
  constructor(x = 'default', y = 'default') {
    Object.assign(this, { x, y });
  }
}

class Named {
  constructor({ x, y }) {
    Object.assign(this, { y, x });
  }
}

class Frozen {
  x = null;
  constructor() {
    Object.freeze(this);
  }
}

class Bag extends Map {
  items = [];
}

const typeAliases = { Part, Filled, Guarded, Positional, Named, Frozen, Bag };
const objectFactory = {
  create(type, args) {
    calls.push([type.name, inspect(args)]);
    return new type(...args);
  },
};

const LABELS = ['x', 'y', 'y.x', 'z.0', '__proto__', 'toString', '1', 'a"\\\u2028', 'p_x', 'p_y'];
const column = fc.constantFrom('x', 'y', '1', '__proto__');
const property = fc.constantFrom('x', 'y', 'items', 'x.y', 'y.x', 'y.items', 'z[1]', 'z.y.x', 'constructor');
const javaType = fc.constantFrom(undefined, undefined, 'string', 'int');
const type = fc.constantFrom('map', 'Unregistered', ...Object.keys(typeAliases));
const own = fc.oneof(
  { weight: 5, arbitrary: fc.record({ kind: fc.constantFrom('id', 'result'), property, column, javaType }) },
  fc.record({ kind: fc.constant('arg'), property: fc.constantFrom('x', 'y'), column, javaType }),
);
const mapOf = (mappings) => fc.record({ type, autoMapping: fc.boolean(), mappings });
const join = fc.record({
  kind: fc.constantFrom('collection', 'association', 'arg'),
  property,
  javaType: fc.constantFrom(undefined, undefined, undefined, 'list', 'java.util.Set'),
  columnPrefix: fc.constantFrom(undefined, 'p_'),
  notNullColumn: fc.constantFrom(undefined, undefined, 'y'),
  resultMap: mapOf(fc.constant([{ kind: 'result', property: 'x', column: 'x' }])),
});
const maps = mapOf(fc.array(fc.oneof(own, own, join), { maxLength: 4 }));
const cells = fc.array(fc.constantFrom(null, null, 1, 2, '3'), { minLength: LABELS.length, maxLength: LABELS.length });

/** The results with their key order and classes, or the error; and the calls that were made on the way. */
async function outcomeOf(map, rows, options): Promise<string> {
  const values = rows.map((row, r) => `(${row.map((_cell, c) => `#{list[${r}][${c}]}`)})`);
  const sql = `with t(${LABELS.map((label) => `[${label}]`)}) as (values ${values}) select * from t`;
  const statements = [{ id: 'all', kind: 'select', resultMap: 'root', sql }];
  const mappers = [{ namespace: 't', resultMaps: [{ id: 'root', ...map }], statements }];
  calls = [];
  try {
    const configuration = new Configuration({ environment: { dataSource }, typeAliases, mappers, ...options });
    const results = await new SqlSessionFactory(configuration).selectList('all', rows);
    return inspect({ results, calls }, { depth: null, showHidden: true, maxArrayLength: null });
  } catch (error) {
    return `failed: ${error}`;
  }
}

it('builds the same results with generated code and without', async () => {
  let refusals = 0;
  const refusing = new Proxy(Function, {
    construct() {
      refusals++;
      throw new EvalError('Not here.');
    },
  });
  const options = fc.record({
    objectFactory: fc.constantFrom(undefined, undefined, objectFactory),
    settings: fc.record({ returnInstanceForEmptyRow: fc.boolean(), callSettersOnNulls: fc.boolean() }),
  });
  let built = 0;
  const rule = fc.asyncProperty(maps, fc.array(cells, { minLength: 1, maxLength: 4 }), options, async (...given) => {
    const generated = await outcomeOf(...given);
    vi.stubGlobal('Function', refusing);
    const interpreted = await outcomeOf(...given).finally(() => vi.unstubAllGlobals());
    expect(interpreted).toBe(generated);
    built += Number(!generated.startsWith('failed'));
  });
  await fc.assert(rule, fuzzRuns(500));
  expect(built).toBeGreaterThan(200);
  expect(refusals).toBeGreaterThanOrEqual(built);
});
