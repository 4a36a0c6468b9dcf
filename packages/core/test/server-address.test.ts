import { ConfigurationError, readServerOptions } from '@tybatis/core';
import { expect, it } from 'vitest';

const addressOf = (url: string) =>
  readServerOptions({ url }, { schemes: ['db'], defaultPort: 1, properties: [] }).address;

it.each([
  [' JDBC:db://far:2/shop\n', 'far', 2],
  ['jdbc:p6spy:db://far/shop', 'far', 1],
  ['jdbc:otel:log4jdbc:db://[::1]:2/shop?user=me@far', '::1', 2],
  ['db://me:p@ss@far/shop', 'far', 1],
  ['db:///shop?host=far&port=2', 'far', 2],
  ['db:///shop', 'localhost', 1],
  ['jdbc:db:shop', 'localhost', 1],
])('finds the server of %j', (url, host, port) => {
  expect(addressOf(url)).toMatchObject({ host, port, database: 'shop' });
});

it.each([
  'jdbc:db:loadbalance://far/shop',
  'jdbc:db:aurora//far/shop',
  'jdbc:tc:db://far/shop',
  'db:me:hunter2@far/shop',
  'db:far.example.com',
  'db:/far/shop',
  'db:///me:hunter2@far/shop',
  'db:////far/shop',
  'db://near,far/shop',
  'db://address=(host=far)/shop',
  'db://me:12/hunter2@far/shop',
  'db://me:12?hunter2@far/shop',
  'db://me:#hunter2@far/shop',
])('refuses %s without quoting it', (url) => {
  expect(() => addressOf(url)).toThrow(ConfigurationError);
  expect(() => addressOf(url)).toThrow(/^(?!.*(?:hunter2|far))/);
});
