import { Configuration, SqlSessionFactory, TybatisError, tag } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import fc from 'fast-check';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { direct } from './support/app.js';
import { fuzzRuns } from './support/fuzz-runs.js';

class Row {
  a = null;
}

const dataSource = sqlite.createDataSource({ url: ':memory:' });
const canary = vi.fn();
const shared = [Object, Object.prototype, Function.prototype, Array.prototype, Row, Row.prototype, {}.toString];
const fingerprint = () => shared.map((object) => Reflect.ownKeys(object).length).join();
const untouched = fingerprint();

beforeAll(async () => {
  vi.stubGlobal('canary', canary);
  await direct(dataSource, 'create table t (id integer primary key)');
});
afterAll(() => {
  vi.unstubAllGlobals();
  return dataSource.close();
});

/** Runs a statement, which must give an answer or an error of ours, and leave what all objects share alone. */
async function run(statement, parameter, { resultMaps = [], settings = {} } = {}) {
  let answer: unknown;
  try {
    const mappers = [{ namespace: 't', resultMaps, statements: [{ id: 's', kind: 'select', ...statement }] }];
    const logger = { debug() {}, warn() {} };
    const factory = new SqlSessionFactory(
      new Configuration({ environment: { dataSource }, mappers, settings, logger }),
    );
    answer = await (statement.kind ? factory.insert('s', parameter) : factory.selectList('s', parameter));
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
  }
  expect(fingerprint()).toBe(untouched);
  expect(canary).not.toHaveBeenCalled();
  return answer;
}

const soup = (pieces) =>
  fc.array(fc.constantFrom(...pieces), { minLength: 1, maxLength: 7 }).map((list) => list.join(''));
const NAMES = ['a', 'list', '0', 'x', '__proto__', '__PROTO__', 'constructor', 'prototype', 'toString', 'valueOf'];
const BREAKOUTS = ['"]=canary();//', '":canary(),"', "'+canary()+'", '${canary()}', '\\', '\u2028', '*/', '\n'];
const path = fc.oneof(
  fc.array(fc.constantFrom(...NAMES), { minLength: 1, maxLength: 4 }).map((steps) => steps.join('.')),
  soup([...NAMES, ...BREAKOUTS, ...'.[]_']),
);
const type = fc.constantFrom('map', Row);
const parameter = () => ({ a: new Row(), list: [{}], x: 'text' });

it('reads, maps and writes keys for ordinary names', async () => {
  expect(await run({ sql: 'select #{x} as "a.b"', resultType: 'map' }, parameter())).toEqual([{ a: { b: 'text' } }]);
  const row = parameter();
  await run({ kind: 'insert', sql: 'insert into t values (7)', useGeneratedKeys: true, keyProperty: 'a.id' }, row);
  expect(row.a.id).toBe(7);
});

it('takes any column label as a name', async () => {
  const property = fc.asyncProperty(
    fc.array(path, { minLength: 1, maxLength: 3 }),
    type,
    fc.boolean(),
    async (labels, resultType, mapUnderscoreToCamelCase) => {
      const sql = `select ${labels.map((label) => `1 as "${label.replaceAll('"', '""')}"`)}`.replaceAll('${', '\\${');
      const rows = await run({ sql, resultType }, {}, { settings: { mapUnderscoreToCamelCase } });
      for (const row of rows ?? [])
        if (row) expect([Object.prototype, Row.prototype]).toContain(Object.getPrototypeOf(row));
    },
  );
  await fc.assert(property, fuzzRuns(150));
});

it('takes any property of a result map as a path', async () => {
  const mapping = fc
    .tuple(path, fc.constantFrom('result', 'id', 'association', 'collection'))
    .map(([property, kind]) =>
      kind.length > 6
        ? { kind, property, resultMap: { mappings: [{ property, column: 'c' }] } }
        : { kind, property, column: 'c' },
    );
  const property = fc.asyncProperty(fc.array(mapping, { maxLength: 3 }), type, async (mappings, type) => {
    await run({ sql: 'select 1 as c', resultMap: 'r' }, {}, { resultMaps: [{ id: 'r', type, mappings }] });
  });
  await fc.assert(property, fuzzRuns(150));
});

it('takes any keyProperty as a path', async () => {
  const property = fc.asyncProperty(path, fc.boolean(), fc.boolean(), async (keyProperty, isSelected, isList) => {
    const keys = isSelected
      ? { selectKeys: [{ keyProperty, sql: 'select 1', resultType: 'int' }] }
      : { useGeneratedKeys: true, keyProperty };
    await run({ kind: 'insert', sql: 'insert into t default values', ...keys }, isList ? [parameter()] : parameter());
  });
  await fc.assert(property, fuzzRuns(150));
});

it('binds or refuses any #{}', async () => {
  const options = [',jdbcType=', ',javaType=', ',typeHandler=', ',mode=', ',numericScale=', 'VARCHAR', 'int', 'OUT'];
  const content = fc.oneof(path, fc.string(), soup([...NAMES, ...options, ...`.[]:,=('" }\\`, '#{', '${']));
  const property = fc.asyncProperty(content, async (text) => {
    await run({ sql: `select #{${text}}`, resultType: 'map' }, parameter());
  });
  await fc.assert(property, fuzzRuns(300));
});

it('gives no expression a function or a prototype', () => {
  const start = fc.constantFrom(
    'a',
    'x',
    'list',
    '_parameter',
    '{1}',
    "''",
    '1',
    '@java.lang.Math@',
    '@Object@',
    '#this',
  );
  const name = fc.constantFrom(
    ...NAMES,
    'call',
    'getClass',
    '__defineGetter__',
    '__lookupGetter__',
    'get',
    'map',
    'this',
  );
  const argument = fc.constantFrom('', "'canary()'", "'__proto__'", "'constructor'", "'x', a");
  const step = fc.oneof(
    name.chain((each) => fc.constantFrom(`.${each}`, `['${each}']`, `[{'${each}'}]`, `.{${each}}`)),
    fc.tuple(name, argument).map(([method, args]) => `.${method}(${args})`),
  );
  const property = fc.property(start, fc.array(step, { maxLength: 4 }), (root, steps) => {
    const sql = [tag('bind', { name: 'v', value: (root + steps.join('')).replace('@.', '@') }), '#{v}'];
    const mappers = [{ namespace: 't', statements: [{ id: 's', kind: 'select', sql }] }];
    const statement = new Configuration({ mappers, logger: { warn() {} } }).getMappedStatement('s');
    let values = [];
    try {
      values = statement.getBoundSql(parameter()).values.flat(5);
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
    }
    expect(values.filter((value) => typeof value === 'function' || shared.includes(value))).toEqual([]);
    expect(fingerprint()).toBe(untouched);
    expect(canary).not.toHaveBeenCalled();
  });
  fc.assert(property, fuzzRuns(400));
});
