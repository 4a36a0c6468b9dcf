import { defineDriverTests } from '@tybatis/driver-suite';
import pg from 'pg';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { databases } from '../../../tests/support/databases.js';
import { describeWith } from '../../../tests/support/servers.js';
import { open } from './support.js';

describeWith('pg', 'PostgreSQL under an APM agent', () => {
  const { query } = pg.Client.prototype;
  const spans = [];

  // Like agents that add a comment to the SQL, it passes on a copy, and so breaks anything but a plain query.
  beforeAll(() => {
    pg.Client.prototype.query = function (config, ...rest) {
      if (typeof config === 'string') return query.call(this, config, ...rest);
      const span = { text: config.text, isOver: false };
      spans.push(span);
      return query.call(this, { ...config, text: `/* traced */ ${config.text}` }, ...rest).finally(() => {
        span.isOver = true;
      });
    };
  });
  afterAll(() => {
    pg.Client.prototype.query = query;
  });

  defineDriverTests(databases.pg);

  it('shows the agent each statement, and its end', async () => {
    const { one } = await open();
    expect(await one('select ? + 41', 1)).toBe(42);
    expect(spans.at(-1)).toEqual({ text: 'select $1 + 41', isOver: true });
  });

  it.each([false, true])('finds the types of parameters (in a transaction: %s)', async (isInside) => {
    const { one, run, connection } = await open();
    await run("create procedure total(ns int[], out n int) language sql as 'select sum(n) from unnest(ns) n'");
    if (isInside) await connection.begin({});
    expect(await one("select concat('%', ?) where ? is not null", 'a', 'b')).toBe('%a');
    expect(await one('select 2 = any(?)', [1, 2])).toBe(true);
    const { outValues } = await run('{call total(?, ?)}', [[1, 2], null], {
      type: 'CALLABLE',
      parameters: [{}, { mode: 'OUT' }],
    });
    expect(outValues[0].rows).toEqual([[3]]);
  });

  it('notices a change of DateStyle', async () => {
    const { one, run } = await open();
    await run('set datestyle = German');
    expect(await one("select date '2024-02-29'")).toBe('2024-02-29');
  });
});
