import { setTimeout as sleep } from 'node:timers/promises';
import {
  AbortError,
  Executor,
  ParameterError,
  TimeoutError,
  TooManyResultsError,
  TransactionError,
} from '@tybatis/core';
import { describe, expect, it, onTestFinished } from 'vitest';
import { collect, failureOf, openApp, sql } from './support/app.js';
import { freshDataSource, freshUrl, onDatabases } from './support/databases.js';
import { startProxy } from './support/proxy.js';

const xml = `
  <insert id="add">insert into t (n) values (#{n})</insert>
  <insert id="addChild">insert into t (n) values (#{parent.id})</insert>
  <insert id="addAll">insert into t (n) values <foreach collection="all" item="x" separator=",">(#{x.n})</foreach></insert>
  <insert id="keyed" useGeneratedKeys="true" keyProperty="id">insert into t (n) values (#{n})</insert>
  <insert id="selected"><selectKey keyProperty="id" order="BEFORE" resultType="int">select #{n} + 100</selectKey>insert into t (id, n) values (#{id}, #{n})</insert>
  <insert id="note">insert into t (note) values (#{note})</insert>
  <insert id="pair">insert into t (n) values (1); insert into t (n) values (1)</insert>
  <select id="returning" resultType="int">insert into t (n) values (1), (2) returning n</select>
  <select id="upTo" resultType="int" fetchSize="1">select n from t where n &lt;= #{n} order by n</select>`;
const schemaFor = ({ types }) => `create table t (id ${types.key}, n integer unique, note varchar(99))`;
const stored = async (factory, column = 'n') => (await sql(factory, `select ${column} from t order by id`)).flat();

onDatabases((database) => {
  const open = async (options = {}, source = {}) =>
    openApp({ xml, schema: schemaFor(database), dataSource: await freshDataSource(database, source), ...options });

  describe("a call's values", () => {
    it.each(['add', 'keyed', 'selected'])('are those of its moment, though %s waits its turn', async (id) => {
      const factory = await open();
      const row = {};
      await factory.transaction(() => Promise.all([1, 2, 3].map((n) => factory.insert(id, Object.assign(row, { n })))));
      expect(await stored(factory)).toEqual([1, 2, 3]);
      expect(row.id).toBe({ keyed: 3, selected: 103 }[id]);
    });

    it('are kept at any depth, and behind getters', async () => {
      class Counter {
        #n = 0;
        get n() {
          return this.#n;
        }
        next() {
          this.#n++;
        }
      }
      const factory = await open();
      const parameter = { all: [new Counter()] };
      await using session = factory.openSession();
      await Promise.all([1, 2, 3].map(() => parameter.all[0].next() ?? session.insert('addAll', parameter)));
      await session.commit();
      expect(await stored(factory)).toEqual([1, 2, 3]);
    });

    it('include the keys of the calls ahead, and what interceptors gave those', async () => {
      const intercept = (invocation) => {
        if (invocation.args[0].id === 't.add') invocation.args[1].id = 50;
        return invocation.proceed();
      };
      const factory = await open({ plugins: [{ signatures: [{ type: Executor, method: 'update' }], intercept }] });
      const [first, second] = [{ n: 7 }, { n: 8 }];
      await factory.transaction(() =>
        Promise.all([
          factory.insert('keyed', first),
          factory.insert('add', second),
          ...[first, second].map((parent) => factory.insert('addChild', { parent })),
        ]),
      );
      expect(await stored(factory)).toEqual([7, 8, 1, 50]);
    });

    it('are kept for a cursor that starts later, and for a batch', async () => {
      const factory = await open();
      const note = { seen: [] };
      await factory.transaction(
        async () => {
          for (const n of [1, 2]) await factory.insert('note', note.seen.push(n) && { note });
          for (const n of [1, 2]) await factory.insert('add', { n });
        },
        { executorType: 'BATCH' },
      );
      expect((await stored(factory, 'note')).slice(0, 2)).toEqual(['{"seen":[1]}', '{"seen":[1,2]}']);
      const bound = { n: 1 };
      const cursor = factory.selectCursor('upTo', bound);
      bound.n = 2;
      expect(await collect(cursor)).toEqual([1]);
    });
  });

  describe('a call that commits by itself', () => {
    it('keeps nothing if it rejects for a reason of ours', async () => {
      const factory = await open();
      const guarded = {
        n: 1,
        set id(_id) {
          throw new RangeError();
        },
      };
      expect([
        await failureOf(factory.selectOne('returning')),
        await failureOf(factory.insert('keyed', Object.freeze({ n: 1 }))),
        await failureOf(factory.insert('keyed', guarded)),
      ]).toMatchObject([
        { constructor: TooManyResultsError, mayHaveCommitted: false },
        { constructor: ParameterError, mayHaveCommitted: false },
        { cause: expect.any(RangeError), mayHaveCommitted: false },
      ]);
      expect(await stored(factory)).toEqual([]);
    });

    it('or else admits that it has', async () => {
      const factory = await open();
      expect(await failureOf(factory.selectMap('returning', 'missing'))).toMatchObject({ mayHaveCommitted: true });
      expect(await stored(factory)).toEqual([1, 2]);
    });

    it('keeps all of a text or none, beside a cursor too', async () => {
      const factory = await open();
      await factory.insert('addAll', { all: [{ n: 5 }, { n: 6 }] });
      await using session = factory.openSession({ autoCommit: true });
      for await (const _ of session.selectCursor('upTo', 9))
        expect(await failureOf(session.insert('pair'))).toMatchObject({ mayHaveCommitted: false });
      expect(await stored(factory)).toEqual([5, 6]);
    });
  });

  describe('a transaction', () => {
    it('waits for a part that joined it, and does not commit if that fails beside a savepoint', async () => {
      const factory = await open();
      const part = async (n) => {
        await sleep(20);
        await factory.insert('add', { n });
        if (n === 2) throw new Error('half done');
      };
      const run = (n) =>
        factory.transaction(() => {
          factory.transaction(() => part(n), { propagation: 'REQUIRED' }).catch(() => {});
          factory.transaction(() => sleep(40).then(() => Promise.reject(new Error()))).catch(() => {});
        });
      await run(1);
      expect(await failureOf(run(2))).toMatchObject({ constructor: TransactionError, cause: { message: 'half done' } });
      expect(await stored(factory)).toEqual([1]);
    });

    it('leaves a failure that nobody handles for Node.js to report', async () => {
      const factory = await open();
      const listeners = process.listeners('unhandledRejection');
      const reported = new Promise((resolve) =>
        process.removeAllListeners('unhandledRejection').once('unhandledRejection', resolve),
      );
      onTestFinished(() => listeners.map((listener) => process.on('unhandledRejection', listener)));
      await factory
        .transaction(
          () =>
            void [1, 1, 2]
              .map((n) => factory.insert('add', { n }))
              .at(-1)
              .catch(() => {}),
        )
        .catch(() => {});
      expect(await reported).toMatchObject({ name: 'UniqueViolationError' });
    });

    it('ends a wait for itself, and one whose signal fires', async () => {
      const factory = await open({ settings: { defaultStatementTimeout: 0.4 } });
      const stalled = factory.transaction(async () => {
        const inner = factory.transaction(() => sleep(1).then(() => outer));
        const outer = factory.selectList('upTo', 1);
        const aborted = factory.selectList('upTo', 1, { signal: AbortSignal.timeout(5) });
        expect(await failureOf(aborted)).toBeInstanceOf(AbortError);
        await inner;
      });
      expect(await failureOf(stalled)).toMatchObject({ constructor: TimeoutError, message: /another part/ });
    });
  });

  it('gives errors a stack that starts with their message', async () => {
    const { name, message, stack } = await failureOf((await open()).insert('pair'));
    expect(stack.split('\n    at ')[0]).toBe(`${name}: ${message}`);
  });
});

onDatabases(
  (database) => {
    async function throughProxy(options = {}) {
      const proxy = await startProxy(await freshUrl(database));
      const dataSource = database.driver.createDataSource({ url: proxy.url });
      return { proxy, factory: await openApp({ xml, schema: schemaFor(database), dataSource, ...options }) };
    }

    it('gives up on a BEGIN, COMMIT, ROLLBACK or savepoint that gets no answer', async () => {
      const steps = [/begin|start transaction/, /commit/, /rollback/, /SAVEPOINT/];
      const errors = await Promise.all(
        steps.map(async (step) => {
          const { proxy, factory } = await throughProxy({ settings: { defaultStatementTimeout: 1 } });
          proxy.at(step, () => {});
          const work = async () => {
            await factory.transaction(() => factory.insert('add', { n: 1 }));
            if (step.test('rollback')) throw new RangeError();
          };
          return failureOf(factory.transaction(work));
        }),
      );
      expect(errors.map(({ name, mayHaveCommitted }) => `${name} ${mayHaveCommitted}`)).toEqual([
        'TimeoutError false',
        'TimeoutError true',
        'RangeError undefined',
        'TimeoutError false',
      ]);
    });

    it('doubts a write only if it was sent to commit, and not answered', async () => {
      const { proxy, factory } = await throughProxy();
      const lose = (work) => {
        proxy.at(/lost/, (line) => [line.send(), line.cutBoth()]);
        return failureOf(work());
      };
      const write = () => factory.insert('note', { note: 'lost' });
      const second = () => factory.transaction(() => factory.insert('add', { n: 1 }).then(write));
      expect([await lose(write), await lose(second)]).toMatchObject([
        { name: 'ConnectionError', mayHaveCommitted: true },
        { name: 'ConnectionError', mayHaveCommitted: false },
      ]);
    });

    it('writes once, on another connection, if the socket dies with BEGIN unanswered', async () => {
      const { proxy, factory } = await throughProxy();
      const write = (note) => factory.transaction(() => factory.insert('note', { note }));
      await write('warm');
      proxy.at(/begin|start transaction/, (line) => [line.send(), line.cutBoth()]);
      await write('once');
      expect(await stored(factory, 'note')).toEqual(['warm', 'once']);
    });

    it('commits a batch that a cursor has begun to send', async () => {
      const factory = await openApp({
        dataSource: await freshDataSource(database),
        schema: `${schemaFor(database)}; insert into t (n) values (1), (2)`,
        xml: `${xml}<update id="slow">insert into t (n, note) values (#{n}, ${database.server.sleep(0.05)})</update>
          <resultMap id="m" type="map"><association property="all" column="n" select="count"/></resultMap>
          <select id="count" resultType="int">select count(*) from t where n > #{n}</select>
          <select id="graph" resultMap="m" fetchSize="1">select n from t order by n</select>`,
      });
      await using session = factory.openSession({ executorType: 'BATCH' });
      const cursor = session.selectCursor('graph')[Symbol.asyncIterator]();
      await cursor.next();
      for (const n of [3, 4]) await session.update('slow', n);
      await session.insert('add', { n: 5 });
      const ahead = cursor.next().catch(() => {});
      await sleep(30);
      await Promise.all([session.commit(), ahead]);
      expect(await stored(factory)).toEqual([1, 2, 3, 4, 5]);
    });
  },
  ['pg', 'mysql'],
);
