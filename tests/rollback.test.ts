import RedisCache from '@tybatis/cache-redis';
import { DeadlockError, Executor, ParameterError, TransactionError } from '@tybatis/core';
import { expect, it } from 'vitest';
import { failureOf, openApp, sql } from './support/app.js';
import { databases, freshDataSource, onDatabases } from './support/databases.js';
import { redisCache } from './support/redis.js';
import { describeWith } from './support/servers.js';

const xml = `
  <cache/>
  <insert id="add">insert into t (n) values (#{n})</insert>
  <select id="all" resultType="int" fetchSize="1">select n from t order by n</select>
  <update id="commit">commit</update>
  <update id="rollback">rollback</update>
  <update id="create">create table u (n integer)</update>
  <update id="truncate">truncate table t</update>
  <update id="call">call p()</update>`;
const rollback = true;
const PROPAGATIONS = ['NESTED', 'REQUIRED', 'REQUIRES_NEW'] as const;

async function open(database, options = {}) {
  const dataSource = await freshDataSource(database);
  const factory = await openApp({ xml, schema: 'create table t (n integer primary key)', dataSource, ...options });
  return {
    factory,
    add: (n: number) => factory.insert('add', { n }),
    all: () => factory.selectList('all'),
    stored: async () => (await sql(factory, 'select n from t order by n')).flat(),
    trial: (work, more = {}) => factory.transaction(work, { rollback, ...more }),
  };
}

onDatabases((database) => {
  it("gives the callback's value, and keeps nothing: no row, cache entry or afterCommit", async () => {
    const { factory, add, all, stored, trial } = await open(database);
    const heard = [];
    await add(1);
    await all();
    const seen = await trial(async () => {
      await add(2);
      factory.afterCommit(() => heard.push('outer'));
      await factory.transaction(() => factory.afterCommit(() => heard.push('inner')));
      return all();
    });
    expect([seen, await all(), await stored(), heard]).toEqual([[1, 2], [1], [1], []]);
    await trial(() => add(3), { rollback: false });
    expect(await trial(all, { readOnly: true })).toEqual([1, 3]);
  });

  it.each(PROPAGATIONS)('lets an inner %s succeed or fail as if it stood alone', async (propagation) => {
    const { factory, add, all, stored, trial } = await open(database);
    const inner = (work) => factory.transaction(work, { propagation, isolation: 'SERIALIZABLE' });
    const failingPart = () => factory.transaction(() => Promise.reject(new Error('no')), { propagation: 'REQUIRED' });
    await trial(async () => {
      await inner(() => add(1).then(() => inner(() => add(2))));
      await failureOf(inner(() => add(3).then(() => add(1))));
      const refusal = await failureOf(inner(() => add(4).then(() => failureOf(failingPart()))));
      expect(refusal.message).toContain('a part that joined it failed');
      expect(await all()).toEqual([1, 2]);
    });
    expect(await stored()).toEqual([]);
  });

  it("holds an interceptor's own transaction too", async () => {
    const audit = {
      signatures: [{ type: Executor, method: 'update' }],
      async intercept(invocation) {
        if (invocation.args[1].n === 1)
          await app.factory.transaction(() => app.add(9), { propagation: 'REQUIRES_NEW' });
        return invocation.proceed();
      },
    };
    const app = await open(database, { plugins: [audit] });
    expect(await app.trial(() => app.add(1).then(app.all))).toEqual([1, 9]);
    expect(await app.stored()).toEqual([]);
  });

  it('is a savepoint inside a transaction that commits, and cannot join it', async () => {
    const { factory, add, all, stored, trial } = await open(database);
    const heard = [];
    await factory.transaction(async () => {
      await add(1);
      const work = () => [factory.afterCommit(() => heard.push(2)), add(2)].at(-1).then(all);
      expect(await trial(work)).toEqual([1, 2]);
      expect(await all()).toEqual([1]);
      await expect(trial(work, { propagation: 'REQUIRED' })).rejects.toThrow('cannot roll back alone');
      await add(3);
    });
    expect([await stored(), heard]).toEqual([[1, 3], []]);
  });

  it('sends the writes that a batch holds, and tells of their failure', async () => {
    const { factory, add, stored, trial } = await open(database);
    const batch = { executorType: 'BATCH' };
    await trial(() => add(1).then(() => add(2)), batch);
    const twice = () => add(1).then(() => add(1));
    await expect(trial(twice, batch)).rejects.toThrow(/unique|duplicate/i);
    const swallowing = () => twice().then(() => failureOf(factory.flushStatements()));
    await expect(trial(swallowing, batch)).rejects.toThrow('a batch in it failed');
    expect(await stored()).toEqual([]);
  });

  it('resolves after a failure that was expected, or with a cursor left open, and retries', async () => {
    const { factory, add, stored, trial } = await open(database);
    expect(await trial(() => add(1).then(() => failureOf(add(1)).then(() => 'heard')))).toBe('heard');
    const first = () => factory.selectCursor('all')[Symbol.asyncIterator]().next();
    expect((await trial(() => Promise.all([1, 2, 3].map(add)).then(first))).value).toBe(1);
    let tries = 0;
    const unlucky = () => add(1).then(() => (++tries < 2 ? Promise.reject(new DeadlockError('deadlock')) : tries));
    expect(await trial(unlucky, { retries: 1 })).toBe(2);
    expect(await stored()).toEqual([]);
  });

  it('refuses what would be kept: a session, a COMMIT, and calls that outlive it', async () => {
    const { factory, add, stored, trial } = await open(database);
    const late = [];
    let end: () => void;
    const ended = new Promise<void>((resolve) => {
      end = resolve;
    });
    await trial(async () => {
      await add(1);
      expect(() => factory.openSession()).toThrow(TransactionError);
      await expect(factory.update('commit')).rejects.toThrow('may commit');
      late.push(ended.then(() => add(2)));
      late.push(ended.then(() => factory.transaction(() => add(3), { propagation: 'REQUIRES_NEW' })));
    });
    end();
    for (const error of await Promise.all(late.map(failureOf))) expect(error.message).toContain('has been rolled back');
    expect(await stored()).toEqual([]);
    expect(() => factory.openSession({ rollback })).toThrow(ParameterError);
  });

  it('rejects if a statement has ended the transaction', async () => {
    const { factory, trial } = await open(database);
    await expect(trial(() => factory.update('rollback'))).rejects.toBeInstanceOf(TransactionError);
  });

  it('undoes DDL, or on MySQL refuses it', async () => {
    const { factory, add, stored, trial } = await open(database);
    const creating = trial(() => add(1).then(() => factory.update('create')));
    await (database.key === 'mysql' ? expect(creating).rejects.toThrow('may commit') : creating);
    expect(await stored()).toEqual([]);
    await factory.update('create');
  });
});

onDatabases(
  (database) => {
    it('rejects where a table without transactions, or a procedure, has kept rows', async () => {
      const { factory, add, trial } = await open(database);
      await expect(trial(() => factory.update('truncate'))).rejects.toThrow('may commit');
      const calling = () => trial(() => add(1).then(() => factory.update('call')));
      await sql(factory, 'create procedure p() insert into t values (5)');
      await calling();
      await sql(factory, 'drop procedure p; create procedure p() commit');
      await expect(calling()).rejects.toMatchObject({ name: 'TransactionError', mayHaveCommitted: true });
      await sql(factory, 'alter table t engine = MyISAM');
      await expect(trial(() => add(2))).rejects.toThrow('MyISAM');
    });
  },
  ['mysql'],
);

describeWith('pg', 'PostgreSQL', () => {
  it('checks a deferred constraint only when asked', async () => {
    const { factory, add, trial } = await open(databases.pg, {
      schema: 'create table t (n integer unique deferrable initially deferred)',
      xml: `${xml}<update id="check">set constraints all immediate</update>`,
    });
    const twice = () => add(1).then(() => add(1));
    await trial(twice);
    await expect(trial(() => twice().then(() => factory.update('check')))).rejects.toThrow(/unique/);
  });
});

onDatabases((database) => {
  describeWith('redis', 'Redis', () => {
    it('keeps none of the rows that were rolled back', async () => {
      const options = { xml: xml.replace('<cache/>', redisCache()), typeAliases: { RedisCache } };
      const { factory, add, all, trial } = await open(database, options);
      const addAndRead = () => trial(() => add(1).then(all));
      expect([await all(), await addAndRead(), await all()]).toEqual([[], [1], []]);
      expect([await factory.transaction(() => addAndRead().then(all)), await all()]).toEqual([[], []]);
      await factory.close();
    });
  });
});
