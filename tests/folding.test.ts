import { Configuration, RowBounds, SqlSessionFactory } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import fc from 'fast-check';
import { afterAll, expect, it } from 'vitest';
import { fuzzRuns } from './support/fuzz-runs.js';

const dataSource = sqlite.createDataSource({ url: ':memory:' });
afterAll(() => dataSource.close());

const COLUMNS = ['a', 'b', 'c', 'p_a', 'p_b', 'p_c'];
const column = fc.constantFrom('a', 'b', 'c');
const row = fc.array(fc.constantFrom(null, null, 1, 2, 3, '1'), { minLength: 6, maxLength: 6 });
const plain = fc.record({
  kind: fc.constantFrom('id', 'id', 'result', 'arg'),
  property: fc.constantFrom('x', 'y'),
  column,
});

function mapOf(depth: number) {
  const nested = fc.record({
    kind: fc.constantFrom('collection', 'collection', 'association'),
    property: fc.constantFrom('left', 'right'),
    columnPrefix: fc.constantFrom(undefined, undefined, 'p_'),
    notNullColumn: fc.constantFrom(undefined, undefined, 'c'),
    resultMap:
      depth > 0
        ? fc.oneof(mapOf(depth - 1), mapOf(depth - 1), fc.constantFrom('root', 'leaf', 'leaf', 'leaf'))
        : fc.constant('leaf'),
  });
  return fc
    .tuple(
      fc.array(plain, { maxLength: 2 }),
      fc.array(nested, { minLength: depth === 2 ? 1 : 0, maxLength: depth && depth + 1 }),
    )
    .map(([own, children]) => ({ type: 'Node', mappings: [...own, ...children] }));
}

// A whole result is folded by generated code where it can be, and a window of one always by the reader.
it('folds joined rows alike, with bounds and without', async () => {
  const leaf = { id: 'leaf', type: 'Leaf', mappings: [{ kind: 'id', property: 'x', column: 'b' }] };
  const rows = fc.array(row, { minLength: 1, maxLength: 12, size: 'max' });
  let merged = 0;
  const property = fc.asyncProperty(mapOf(2), rows, fc.boolean(), async (map, table, returnInstanceForEmptyRow) => {
    const values = table.map((cells, r) => `(${cells.map((_cell, c) => `#{list[${r}][${c}]}`)})`);
    const sql = `with t(${COLUMNS}) as (values ${values}) select * from t`;
    const statements = [{ id: 'all', kind: 'select', resultMap: 'root', sql }];
    const mappers = [{ namespace: 't', resultMaps: [{ id: 'root', ...map }, leaf], statements }];
    const factory = new SqlSessionFactory(
      new Configuration({ environment: { dataSource }, settings: { returnInstanceForEmptyRow }, mappers }),
    );
    const outcome = (bounds?) => factory.selectList('all', table, bounds).catch(({ message }) => message);
    const whole = await outcome();
    expect(whole).toStrictEqual(await outcome(new RowBounds(0, table.length)));
    merged += Number(Array.isArray(whole) && whole.length < table.length);
  });
  await fc.assert(property, fuzzRuns(400));
  expect(merged).toBeGreaterThan(80);
});
