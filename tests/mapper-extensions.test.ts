import {
  ClosedError,
  Configuration,
  DatabaseError,
  defineMapper,
  Executor,
  extendMappers,
  Select,
  Signature,
  TransactionError,
} from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, sql } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

class Base {
  context;
  one() {
    return this.context.runner.selectOne(this.context.statementId('one'));
  }
}
extendMappers(Base, {
  define: () => ({
    statements: [{ id: 'one', kind: 'select', sql: 'select 1 as n', resultMap: 'row' }],
    resultMaps: [{ id: 'row', mappings: [{ kind: 'result', property: 'generated', column: 'n' }] }],
  }),
  bind: (mapper, context) => Object.assign(mapper, { context }),
});
const extending = (namespace, parent = Base, members = {}) => defineMapper(namespace, members, { extends: parent });
const one = (n, attributes = '') => `<select id="one" resultType="int" ${attributes}>select ${n}</select>`;

describe('extendMappers', () => {
  it('gives each mapper statements in its own namespace, whatever was linked before', async () => {
    const factory = await openApp({});
    const Parent = extending('parent');
    for (const [type, namespace] of [
      [Parent, 'parent'],
      [extending('child', Parent), 'child'],
    ]) {
      const mapper = factory.getMapper(type);
      expect(await mapper.one()).toEqual({ generated: 1 });
      expect(mapper.context.statementId('one')).toBe(`${namespace}.one`);
      expect(mapper.context.namespace).toBe(namespace);
    }
  });

  it('lets XML, an ancestor’s XML and decorators win, but not XML for another database', async () => {
    const xml = { own: one(2), here: one(3, 'databaseId="a"'), there: one(4, 'databaseId="b"') };
    const factory = await openApp({ xml, databaseId: 'a' });
    const Own = extending('own');
    expect(await factory.getMapper(extending('heir', Own)).one()).toBe(2);
    expect(await factory.getMapper(Own).one()).toBe(2);
    expect(await factory.getMapper(extending('here')).one()).toBe(3);
    expect(await factory.getMapper(extending('there')).one()).toEqual({ generated: 1 });
    const Decorated = extending('decorated', Base, { one: Select('select 5 as n') });
    expect(await factory.getMapper(extending('below', Decorated)).one()).toEqual([{ n: 5 }]);
  });

  it('uses a result map of the same id from XML', async () => {
    const factory = await openApp({
      xml: '<resultMap id="row" type="map"><result property="mine" column="n"/></resultMap>',
    });
    const T = extending('t');
    expect(await factory.getMapper(T).one()).toEqual({ mine: 1 });
    expect(await factory.getMapper(extending('heir', T)).one()).toEqual({ mine: 1 });
  });

  it('follows a replaced file, in a mapper that was made before', async () => {
    const empty = { namespace: 'parent' };
    const full = { ...empty, statements: [{ id: 'one', kind: 'select', sql: 'select 2', resultType: 'int' }] };
    const factory = await openApp({ mappers: [empty] });
    const mapper = factory.getMapper(extending('child', extending('parent')));
    await factory.configuration.replaceMappers(new Map([[empty, full]]));
    expect(await mapper.one()).toBe(2);
    await factory.configuration.replaceMappers(new Map([[full, empty]]));
    expect(await mapper.one()).toEqual({ generated: 1 });
  });

  it('compiles mappings, and says where a wrong one is', () => {
    const link = (jdbcType) => {
      class Typed {}
      let mapping: unknown;
      extendMappers(Typed, {
        define({ mappingOf }) {
          mapping = mappingOf({ property: 'p', javaType: 'int', jdbcType });
          return {};
        },
        bind() {},
      });
      new Configuration({ mappers: [defineMapper('typed', {}, { extends: Typed })] }).getMappers();
      return mapping;
    };
    expect(link('BIGINT')).toMatchObject({ property: 'p', jdbcType: 'BIGINT', impliedJdbcType: 'INTEGER' });
    expect(() => link('BIGGEST')).toThrow(/BIGGEST.*mapper-extensions\.test\.ts/s);
  });

  it('refuses half an extension, and a second one', () => {
    expect(() => extendMappers(class {}, { bind() {} })).toThrow(/define and bind/);
    expect(() => extendMappers(Base, { define: () => ({}), bind() {} })).toThrow(/already has/);
  });
});

onDatabases((database) => {
  async function open(options = {}) {
    const T = extending('t');
    const factory = await openApp({
      dataSource: await freshDataSource(database),
      schema: 'create table t (id integer primary key)',
      xml: `<cache/>
        <insert id="add">insert into t (id) values (#{id})</insert>
        <update id="move">update t set id = id + 10 where id = #{id}</update>
        <select id="ids" resultType="int">select id from t order by id</select>`,
      ...options,
    });
    const inBatch = (on, work, signal?) => on.getMapper(T).context.inBatch(work, signal);
    const add = (on, ...ids) => inBatch(on, (runner) => Promise.all(ids.map((id) => runner.insert('t.add', { id }))));
    return { factory, inBatch, add, stored: async () => (await sql(factory, 'select id from t order by id')).flat() };
  }

  describe('inBatch', () => {
    it('holds writes, reports their counts, and leaves later calls unbatched', async () => {
      const { factory, inBatch, add, stored } = await open();
      expect(await add(factory, 1, 2)).toEqual([-1, -1]);
      const results = await inBatch(factory, async (runner) => {
        for (const id of [1, 9]) await runner.update('t.move', { id });
        return runner.flushStatements();
      });
      expect(results.map(({ updateCounts }) => updateCounts)).toEqual([[1, 0]]);
      expect(await factory.insert('t.add', { id: 3 })).toBe(1);
      expect(await stored()).toEqual([2, 3, 11]);
    });

    it('reads its own writes past the cache, and keeps none of them if it fails', async () => {
      const { factory, inBatch, add, stored } = await open();
      await using session = factory.openSession({ autoCommit: true });
      for (const on of [factory, session]) {
        expect(await on.selectList('t.ids')).toEqual([]);
        const failing = inBatch(on, async (runner) => {
          await runner.insert('t.add', { id: 1 });
          throw await runner.selectList('t.ids');
        });
        expect(await failureOf(failing)).toEqual([1]);
        expect(await on.selectList('t.ids')).toEqual([]);
        expect(await failureOf(add(on, 2, 3, 2))).toMatchObject({ mayHaveCommitted: false });
        expect(await stored()).toEqual([]);
      }
      await add(factory, 4);
      expect(await factory.selectList('t.ids')).toEqual([4]);
    });

    const passOn = { intercept: (invocation) => invocation.proceed() };
    class Passing {
      static signatures = ['update', 'flushStatements'].map((method) => Signature({ type: Executor, method }));
      intercept = passOn.intercept;
    }
    it.each([[[]], [[new Passing()]]])('fails alone in a transaction, which may then commit', async (plugins) => {
      const { factory, add, stored } = await open({ plugins });
      await factory.transaction(async () => {
        await add(factory, 1);
        expect(await failureOf(add(factory, 2, 1))).toBeInstanceOf(DatabaseError);
        await add(factory, 3);
      });
      await failureOf(factory.transaction(() => add(factory, 4).then(() => Promise.reject(new Error('no')))));
      expect(await stored()).toEqual([1, 3]);
    });

    it('fails even if its work swallows a failed flush', async () => {
      const { factory, inBatch, add, stored } = await open();
      const swallowing = async (runner) => {
        for (const id of [1, 1]) await runner.insert('t.add', { id });
        await runner.flushStatements().catch(() => {});
      };
      expect(await failureOf(inBatch(factory, swallowing))).toBeInstanceOf(TransactionError);
      await factory.transaction(async () => {
        expect(await failureOf(inBatch(factory, swallowing))).toBeInstanceOf(TransactionError);
        await add(factory, 2);
      });
      expect(await stored()).toEqual([2]);
    });

    it('keeps its place among a session’s calls, and the results of an outer batch', async () => {
      const { factory, inBatch, add, stored } = await open();
      await using session = factory.openSession({ executorType: 'BATCH' });
      const [, inner, , , outer] = await Promise.all([
        session.insert('t.add', { id: 1 }),
        inBatch(session, (runner) => runner.update('t.move', { id: 1 }).then(() => runner.flushStatements())),
        failureOf(add(session, 11)),
        session.update('t.move', { id: 11 }),
        session.flushStatements(),
        session.commit(),
      ]);
      const outline = (results) =>
        results.map(({ mappedStatement, updateCounts }) => [mappedStatement.id, ...updateCounts]);
      expect(outline(inner)).toEqual([['t.move', 1]]);
      expect(outline(outer)).toEqual([
        ['t.add', 1],
        ['t.move', 1],
      ]);
      expect(await stored()).toEqual([21]);
    });

    it('nests', async () => {
      const { factory, inBatch, add, stored } = await open();
      await inBatch(factory, async (runner) => {
        await add(runner, 1);
        await failureOf(inBatch(runner, (inner) => add(inner, 2).then(() => add(inner, 1))));
      });
      expect(await stored()).toEqual([1]);
    });

    it('refuses an aborted signal, and a call after its end', async () => {
      const { factory, inBatch, stored } = await open();
      const aborted = inBatch(factory, (runner) => runner.insert('t.add', { id: 1 }), AbortSignal.abort());
      await expect(aborted).rejects.toThrow(/abort/i);
      const ended = await inBatch(factory, async (runner) => runner);
      await expect(ended.insert('t.add', { id: 2 })).rejects.toBeInstanceOf(ClosedError);
      expect(await stored()).toEqual([]);
    });
  });
});
