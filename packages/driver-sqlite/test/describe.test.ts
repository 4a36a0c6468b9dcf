import sqlite from '@tybatis/driver-sqlite';
import { expect, it, onTestFinished } from 'vitest';

it('describes a pragma without setting it', async () => {
  const dataSource = sqlite.createDataSource({ url: ':memory:' });
  onTestFinished(() => dataSource.close());
  const connection = await dataSource.acquire('test');
  await connection.describe('pragma foreign_keys = off; explain pragma foreign_keys = off');
  const read = { id: 'test', sql: 'pragma foreign_keys', values: [], parameters: [], type: 'PREPARED' };
  expect((await connection.execute(read)).resultSets[0].rows).toEqual([[1]]);
  connection.release();
});
