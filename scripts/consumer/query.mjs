import assert from 'node:assert/strict';
import { SqlSessionFactory, TybatisError } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';

const factory = await new SqlSessionFactoryBuilder().build('mybatis-config.xml');
assert.ok(factory instanceof SqlSessionFactory, 'There are two copies of core.');
await assert.rejects(factory.insert('app.Notes.add', { title: null }), TybatisError);
console.log((await factory.selectOne('app.Notes.byId', 1)).title);
await factory.close();
