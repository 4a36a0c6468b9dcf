import driver from '@tybatis/driver-sqlite';
import { expect, it } from 'vitest';
import { collect, openApp, sql } from '../../../tests/support/app.js';

it('binds dates as milliseconds under date_class=INTEGER', async () => {
  const factory = await openApp({
    dataSource: driver.createDataSource({ url: 'jdbc:sqlite::memory:?date_class=integer', timeZone: '+01:00' }),
    schema: 'create table t (at timestamp, day date, hour time)',
    xml: `<insert id="add">insert into t values (#{at}, #{at,jdbcType=DATE}, #{at,jdbcType=TIME})</insert>
      <select id="find" resultType="map">select at, day from t where at = #{at} and day = #{at,jdbcType=DATE}</select>`,
  });
  const at = new Date('1970-01-02T02:00:00Z');
  await factory.insert('add', { at });
  expect(await sql(factory, 'select at / 3600000, day / 3600000, hour / 3600000 from t')).toEqual([[26, 23, 2]]);
  const rows = [{ at, day: '1970-01-02' }];
  for (let i = 0; i < 3; i++) expect(await factory.selectList('find', { at })).toEqual(rows);
  expect(await collect(factory.selectCursor('find', { at }))).toEqual(rows);
});
