import { BoundSql } from '@tybatis/core';
import { SqlRefusedError, WriteGuardInterceptor } from '@tybatis/plugin-sql-rewrite';
import { expect, it } from 'vitest';
import { openApp } from '../../../tests/support/app.js';

const getBoundSql = ({ where, values, implicitConditions }) =>
  Object.assign(new BoundSql(`update t set x = ? where ${where}`, [1, ...values]), { implicitConditions });

it('judges a write without the conditions that were added for its caller', async () => {
  const factory = await openApp({
    schema: 'create table t (x integer, gone integer, v integer); insert into t values (1, 0, 0)',
    plugins: [new WriteGuardInterceptor()],
    mappers: [{ namespace: 'm', statements: [{ id: 'write', kind: 'update', sql: { getBoundSql } }] }],
  });
  const write = (where, implicitConditions, ...values) =>
    factory.update('m.write', { where, values, implicitConditions });

  expect(await write('gone = 0', undefined)).toBe(1);
  await expect(write('gone = 0', 1)).rejects.toThrow(/no WHERE but the conditions that were added/);
  expect(await write('v = 0 and gone = 0', 1)).toBe(1);
  await expect(write('v = 0 and gone = 0', 2)).rejects.toBeInstanceOf(SqlRefusedError);
  await expect(write('1 = 1 and v between 0 and 1', 1)).rejects.toBeInstanceOf(SqlRefusedError);
  const optional = '(? is null or x = 1) and (gone = ? and v = 0)';
  expect(await write(optional, 1, 1, 0)).toBe(1);
  await expect(write(optional, 1, null, 0)).rejects.toBeInstanceOf(SqlRefusedError);
});

it('adds no field to an ordinary BoundSql', () => {
  expect(new BoundSql('select 1')).not.toHaveProperty('implicitConditions');
});
