const assert = require('node:assert/strict');
const { SqlSessionFactory } = require('@tybatis/core');
const { SqlSessionFactoryBuilder } = require('@tybatis/xml');

assert.equal(typeof require('@tybatis/driver-sqlite').default.createDataSource, 'function');
new SqlSessionFactoryBuilder().build('mybatis-config.xml').then(async (factory) => {
  assert.ok(factory instanceof SqlSessionFactory, 'There are two copies of core.');
  console.log((await factory.selectOne('app.Notes.byId', 1)).title);
  await factory.close();
});
