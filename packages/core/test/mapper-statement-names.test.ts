import { Configuration, defineMapper, Mapper, Param, SelectOne, SqlSessionFactory, StatementId } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { expect, onTestFinished, test } from 'vitest';

function factoryWith(sql: string): SqlSessionFactory {
  const environment = { dataSource: sqlite.createDataSource({ url: ':memory:' }) };
  const statements = [{ id: 'sum', kind: 'select', resultType: 'int', sql } as const];
  const factory = new SqlSessionFactory(
    new Configuration({ environment, mappers: [{ namespace: 'other', statements }] }),
  );
  onTestFinished(() => factory.close());
  return factory;
}

test('@StatementId names the statement, and an argument answers to each of its names', async () => {
  const Sums = defineMapper('Sums', { add: [SelectOne(), StatementId('other.sum'), Param(['a', 'param2'], 'b')] });
  const sums = factoryWith('select #{a} + #{param1} + #{param2} + #{b}').getMapper(Sums);
  expect(await sums.add(1, 10)).toBe(13);
});

test('a method cannot have both SQL and a @StatementId', () => {
  const Both = defineMapper('Both', { add: [SelectOne('select 1'), StatementId('other.sum')] });
  expect(() => factoryWith('select 1').getMapper(Both)).toThrow('has both SQL and a @StatementId');
});

test('with allowMissingStatements, only a call of the method fails', async () => {
  const decorators = [Mapper('Some', { allowMissingStatements: true })];
  const Some = defineMapper('Some', { missing: SelectOne() }, { decorators });
  await expect(factoryWith('select 1').getMapper(Some).missing()).rejects.toThrow('Some.missing');
});
