import { expect, it } from 'vitest';
import { build } from './project.js';

it.each([
  ['com.p6spy.engine.spy.P6SpyDriver', 'jdbc:p6spy:mysql://localhost/shop', 'MySQL'],
  ['net.sf.log4jdbc.sql.jdbcapi.DriverSpy', 'jdbc:log4jdbc:postgresql://localhost/shop', 'PostgreSQL'],
  ['', 'jdbc:otel:sqlite::memory:', 'SQLite'],
])('finds the real driver behind %j at %s', async (driver, url, name) => {
  const factory = await build(`<environments default="a"><environment id="a"><dataSource type="POOLED">
    <property name="driver" value="${driver}"/><property name="url" value="${url}"/>
  </dataSource></environment></environments>`);
  expect(factory.configuration.dialect.name).toBe(name);
  await factory.close();
});
