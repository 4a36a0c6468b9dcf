import { isPromise } from 'node:util/types';
import { Executor, Intercepts, ParameterHandler, ResultSetHandler, Signature, StatementHandler } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { collect, openApp, sql } from './support/app.js';

const schema = 'create table t (id integer); create table audit (what text); insert into t values (1), (2), (3)';
const xml = `
  <select id="ids" resultType="int">select id from t where id >= #{from}</select>
  <insert id="add">insert into t values (#{id})</insert>
  <insert id="audit">insert into audit values (#{what})</insert>`;

const on = (type, method, intercept, priority?) => ({ signatures: [{ type, method, priority }], intercept });
const open = (...plugins) => openApp({ xml, schema, plugins });

describe('interceptors', () => {
  const limit = (invocation) => {
    invocation.target.boundSql.sql += ' limit 1';
    return invocation.proceed();
  };
  const signatures = [Signature({ type: StatementHandler, method: 'prepare' })];

  @Intercepts(signatures)
  class Standard {
    intercept = limit;
  }
  class Static {
    static signatures = signatures;
    intercept = limit;
  }
  class Legacy {
    intercept = limit;
  }
  Intercepts(signatures)(Legacy);

  it.each([Standard, Static, Legacy])('are declared as in $name', async (Type) => {
    expect(await (await open(new Type())).selectList('ids', 1)).toEqual([1]);
  });

  it('see every step of a call, in order', async () => {
    const seen = [];
    const all = [Executor, StatementHandler, ParameterHandler, ResultSetHandler].flatMap((type) =>
      type.methods.map((method) =>
        on(type, method, (invocation) => seen.push(`${type.name}.${method}`) && invocation.proceed()),
      ),
    );
    const factory = await open(...all);
    await factory.selectList('ids', 1);
    expect(seen.splice(0).join(' ')).toBe(
      'Executor.query Executor.rewrite StatementHandler.prepare StatementHandler.parameterize ParameterHandler.setParameters ' +
        'StatementHandler.query ResultSetHandler.handleResultSets Executor.close',
    );
    await factory.transaction(() => factory.insert('add', 4));
    expect(seen.splice(0)).toEqual(
      expect.arrayContaining(['Executor.update', 'StatementHandler.update', 'Executor.commit']),
    );
    expect(await collect(factory.selectCursor('ids', 4))).toEqual([4]);
    expect(seen).toEqual(
      expect.arrayContaining(['Executor.queryCursor', 'Executor.rewrite', 'ResultSetHandler.handleCursorResultSets']),
    );
  });

  it('put the last one outermost, unless a priority says otherwise', async () => {
    const add = (name, priority?) =>
      on(Executor, 'query', (invocation) => invocation.proceed().then((list) => [...list, name]), priority);
    expect(await (await open(add('a'), add('b'))).selectList('ids', 9)).toEqual(['a', 'b']);
    expect(await (await open(add('a', 1), add('b'))).selectList('ids', 9)).toEqual(['b', 'a']);
  });

  it('can change arguments, proceed twice, or not at all', async () => {
    const twice = on(Executor, 'query', async (invocation) => {
      const first = await invocation.proceed();
      invocation.args[1] = 3;
      return [...first, ...(await invocation.proceed())];
    });
    const factory = await open(
      twice,
      on(Executor, 'update', () => 42),
    );
    expect(await factory.selectList('ids', 2)).toEqual([2, 3, 3]);
    expect(await factory.insert('add', 9)).toBe(42);
  });

  it.each([
    ['then', (answer) => answer.then((ids) => ids.slice(1)), [3]],
    ['catch', (answer) => answer.catch(() => []), [2, 3]],
    ['finally', (answer) => answer.finally(() => {}), [2, 3]],
    ['Promise.all', async (answer) => (await Promise.all([answer, answer])).flat(), [2, 3, 2, 3]],
    ['instanceof', (answer) => [answer instanceof Promise], [true]],
    ['a native one', (answer) => [isPromise(answer)], [true]],
  ])('get a promise from proceed, though SQLite answers at once: %s', async (_name, use, expected) => {
    const passing = on(Executor, 'query', (invocation) => invocation.proceed());
    const using = on(Executor, 'query', (invocation) => use(invocation.proceed()));
    expect(await (await open(passing, using, { ...passing })).selectList('ids', 2)).toEqual(expected);
  });

  it('see a plain select whichever one of its steps they name, even if they are added late', async () => {
    const methods = [Executor, StatementHandler, ParameterHandler, ResultSetHandler].flatMap((type) =>
      type.methods.map((method) => ({ type, method })),
    );
    async function seenBy(signatures) {
      const seen = [];
      const factory = await open();
      await factory.selectList('ids', 1);
      for (const signature of signatures) {
        const intercept = (invocation) => seen.push(signature) && invocation.proceed();
        factory.configuration.addInterceptor({ signatures: [signature], intercept });
      }
      await factory.selectList('ids', 1);
      return seen;
    }
    const steps = await seenBy(methods);
    expect(steps).toHaveLength(8);
    for (const step of steps) expect(await seenBy([step])).toEqual([step]);
  });

  it("edit one call's SQL and values only", async () => {
    const factory = await open(
      on(Executor, 'rewrite', (invocation) => {
        const [, boundSql] = invocation.args;
        boundSql.sql += ' and id < ?';
        boundSql.values.push(3);
        boundSql.parameterMappings.push({ property: 'extra' });
        return invocation.proceed();
      }),
    );
    expect([await factory.selectList('ids', 1), await factory.selectList('ids', 2)]).toEqual([[1, 2], [2]]);
  });

  it('may call the factory from inside a transaction', async () => {
    const factory = await open(
      on(Executor, 'update', async (invocation) => {
        const count = await invocation.proceed();
        if (invocation.args[0].id === 't.add') await factory.insert('audit', 'added');
        return count;
      }),
    );
    await factory.transaction(() => Promise.all([factory.insert('add', 4), factory.insert('add', 5)]));
    await expect(
      factory.transaction(async () => {
        await factory.insert('add', 6);
        throw new Error('no');
      }),
    ).rejects.toThrow('no');
    expect(await sql(factory, 'select count(*) from audit')).toEqual([[2]]);
  });

  it('cannot leak a connection by swallowing close', async () => {
    const factory = await open(on(Executor, 'close', () => {}));
    const session = factory.openSession();
    await session.insert('add', 4);
    await session.close();
    expect(await factory.selectList('ids', 4)).toEqual([]);
  });

  it.each([
    [Executor, 'query', (invocation) => void invocation.proceed(), /Meddler gave nothing from query.*t\.ids/],
    [StatementHandler, 'prepare', async () => {}, /Meddler gave nothing from prepare.*t\.ids/],
    [
      ResultSetHandler,
      'handleResultSets',
      async (invocation) => ({ rows: await invocation.proceed() }),
      /Meddler .* must give an array/,
    ],
    [Executor, 'rewrite', () => 'select 1', /Meddler gave a value of type string/],
  ])('are named if they give the wrong thing (%#)', async (type, method, intercept, message) => {
    class Meddler {
      static signatures = [{ type, method }];
      intercept = intercept;
    }
    const passing = on(type, method, async (invocation) => invocation.proceed());
    await expect((await open(new Meddler(), passing)).selectList('ids', 1)).rejects.toThrow(message);
  });

  it("pass on a write's count if they forget to", async () => {
    const factory = await open(on(Executor, 'update', async (invocation) => void (await invocation.proceed())));
    expect(await factory.insert('add', 4)).toBe(1);
  });

  it('learn on whose behalf a <selectKey> and a nested select run', async () => {
    const seen = [];
    const note = on(Executor, 'query', (invocation) => {
      const [{ id, purpose, origin, originId }] = invocation.args;
      seen.push([id, purpose, origin?.id, originId]);
      return invocation.proceed();
    });
    const more = `<resultMap id="m" type="map"><collection property="now" column="id" select="ids"/><collection property="later" column="{from=id}" select="other" fetchType="lazy"/></resultMap>
      <select id="other" resultType="int">select #{from}</select><select id="graph" resultMap="m">select 1 as id</select>
      <insert id="keyed"><selectKey keyProperty="id" resultType="int" order="BEFORE">select 9</selectKey>insert into t values (#{id})</insert>`;
    const factory = await openApp({ xml: xml + more, schema, plugins: [note] });
    await factory.insert('keyed', {});
    await (await factory.selectOne('graph')).later;
    expect(seen).toEqual([
      ['t.keyed!selectKey', 'selectKey', 't.keyed', 't.keyed'],
      ['t.graph', undefined, undefined, undefined],
      ['t.ids', 'nested', 't.graph', undefined],
      ['t.other', 'nested', 't.graph', undefined],
    ]);
  });

  it.each(['t.ids', 't.ids_COUNT'])('rewrite a count once by the id %s, and are not handed it', async (id) => {
    const narrow = on(Executor, 'rewrite', async (invocation) => {
      const boundSql = await invocation.proceed();
      if (invocation.args[0].id === id) boundSql.sql += ' + 1';
      return boundSql;
    });
    const spoil = (type, method) => on(type, method, async (invocation) => (await invocation.proceed()).map(String));
    const factory = await open(narrow, spoil(Executor, 'query'), spoil(ResultSetHandler, 'handleResultSets'));
    const origin = factory.configuration.getMappedStatement('ids');
    const built = [];
    const count = origin.derive({
      origin,
      purpose: 'count',
      label: 't.ids_COUNT',
      onBuilt: (results) => built.push(results),
    });
    expect([await factory.selectList(count, 1), built]).toEqual([[], [[2, 3]]]);
  });

  it('are refused at load if a signature names no real method', async () => {
    await expect(open(on(Executor, 'qurey', () => {}))).rejects.toThrow(
      /Executor.qurey, which does not exist. Did you mean 'query'/,
    );
    await expect(
      open({ name: 'Lone', intercept() {}, signatures: { type: Executor, method: 'query' } }),
    ).rejects.toThrow(/Lone needs a list/);
    await expect(open({ intercept() {} })).rejects.toThrow(/intercepts nothing/);
    await expect(open(on(Object, 'query', () => {}))).rejects.toThrow(/not one of Executor/);
  });
});
