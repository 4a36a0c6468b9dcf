import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { freshUrl, onDatabases } from './support/databases.js';

// Held at once, these rows would take several times the heap.
const program = `
  import { Configuration, SqlSessionFactory } from '@tybatis/core';
  const [driver, url, series] = process.argv.slice(1);
  const dataSource = (await import(driver)).default.createDataSource({ url });
  const sql = "select n - (n - 1) % 4 as id, n, concat(n, '" + 'x'.repeat(200) + "') as text from (" + series + ') s';
  const lines = { kind: 'collection', property: 'lines', resultMap: { autoMapping: true, mappings: [{ kind: 'id', column: 'n', property: 'n' }] } };
  const factory = new SqlSessionFactory(new Configuration({ environment: { dataSource }, mappers: [{
    namespace: 't',
    resultMaps: [{ id: 'order', mappings: [{ kind: 'id', column: 'id', property: 'id' }, lines] }],
    statements: [{ id: 'orders', kind: 'select', sql, resultMap: 'order', resultOrdered: true, fetchSize: 1000 }],
  }] }));
  let [orders, lineCount] = [0, 0];
  for await (const order of factory.selectCursor('orders')) {
    // A slow reader, whom the rows must wait for.
    if (++orders === 1) await new Promise((resolve) => setTimeout(resolve, 1500));
    lineCount += order.lines.length;
  }
  await factory.close();
  console.log(orders, lineCount);`;

onDatabases((database) => {
  it('streams a million joined rows under a 100 MB heap', async () => {
    const args = [`@tybatis/driver-${database.key}`, await freshUrl(database), database.series(1_000_000)];
    const { stdout } = await promisify(execFile)(process.execPath, [
      '--max-old-space-size=100',
      '--input-type=module',
      '-e',
      program,
      ...args,
    ]);
    expect(stdout).toBe('250000 1000000\n');
  }, 180_000);
});
