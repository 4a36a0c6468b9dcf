import { ConnectionError, DatabaseError, DeadlockError, TimeoutError } from '@tybatis/core';
import { createPool } from 'mysql2/promise';
import pg from 'pg';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { direct, failureOf, openApp } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { LIBRARY, LIBRARY_XML, upTo } from './support/library.js';
import { hasPgBouncer, throughPgBouncer } from './support/pgbouncer.js';
import { type Line, startProxy } from './support/proxy.js';
import { describeIf } from './support/servers.js';

function ownPool(key: string, url: string) {
  const options = `-c search_path=${new URL(url).searchParams.get('currentSchema')}`;
  const pool = key === 'pg' ? new pg.Pool({ connectionString: url, options }).on('error', () => {}) : createPool(url);
  onTestFinished(() => pool.end());
  return { pool };
}

function cutAfterSending(line: Line): void {
  line.holdAnswers();
  line.send();
  line.cutBoth();
}

const outcomesOf = async (calls: Promise<unknown>[]) =>
  (await Promise.allSettled(calls)).map((each) => (each.status === 'fulfilled' ? each.value : each.reason));

onDatabases(
  (database) => {
    const { key, driver, server } = database;
    const parentsOf = (select) => `
      <resultMap id="${select}s" type="Parent"><association property="value" column="id" select="${select}"/></resultMap>
      <select id="${select}s" resultMap="${select}s">select id from author where id &lt;= 9 order by id</select>`;
    // The fifth of each goes wrong.
    const sleepy = `select id, ${server.sleep('case when id = 5 then 3 else 0 end')} as slept from agent where id = #{id}`;
    const xml = `${LIBRARY_XML}${['faulty', 'late', 'slow'].map(parentsOf).join('')}
      <select id="faulty" resultType="int">
        select (select b.id from book b where b.id = a.id or a.id = 5) from agent a where a.id = #{id}
      </select>
      <select id="late" resultType="int" timeout="1">${sleepy}</select>
      <select id="slow" resultType="int">${sleepy}</select>`;

    function tests(route: (url: string) => Promise<string>, optionsFor: (url: string) => object) {
      async function open() {
        const url = await freshUrl(database);
        const outside = driver.createDataSource({ url });
        onTestFinished(() => outside.close());
        await direct(outside, LIBRARY);
        const proxy = await startProxy(await route(url));
        const app = await openApp({ xml, dataSource: driver.createDataSource(optionsFor(proxy.url)) });
        const expectRecovery = async () => {
          expect(await app.selectList('authors')).toHaveLength(50);
          expect(app.configuration.environment.dataSource.poolStatus?.()?.active ?? 0).toBe(0);
        };
        const visits = async () => Number((await direct(outside, 'select sum(visits) from author'))[0][0]);
        const visitAll = (ids) =>
          app.transaction(() => Promise.all(ids.map((id) => app.update('visit', id))), { executorType: 'BATCH' });
        return { app, proxy, outside, expectRecovery, visits, visitAll };
      }

      it('reports the nested select that failed, and not what came after it', async () => {
        const { app, expectRecovery } = await open();
        const read = () => app.selectList('faultys');
        for (const work of [read, read, () => app.transaction(read)]) {
          const code = key === 'pg' ? '21000' : 'ER_SUBQUERY_NO_1_ROW';
          expect(await failureOf(work)).toMatchObject({ code, statementId: 't.faulty' });
        }
        await expectRecovery();
      });

      it('fails only the faulty one of the selects that a session starts at once', async () => {
        const { app } = await open();
        await using session = app.openSession({ autoCommit: true });
        const outcomes = await outcomesOf(upTo(9).map((id) => session.selectOne('faulty', id)));
        expect(outcomes).toEqual(upTo(9).map((id) => (id === 5 ? expect.any(DatabaseError) : id)));
      });

      it('times out the slow one, and not its neighbours', async () => {
        const { app, expectRecovery } = await open();
        const session = app.openSession({ autoCommit: true });
        const outcomes = await outcomesOf(upTo(9).map((id) => session.selectOne('late', id)));
        await session.close();
        expect(outcomes).toEqual(upTo(9).map((id) => (id === 5 ? expect.any(TimeoutError) : id)));
        expect(await failureOf(app.selectList('lates'))).toBeInstanceOf(TimeoutError);
        await expectRecovery();
      });

      it('stops the one whose signal fires, and not its neighbours', async () => {
        const { app, expectRecovery } = await open();
        const session = app.openSession({ autoCommit: true });
        const controller = new AbortController();
        const calls = upTo(9).map((id) => session.selectOne('slow', id, id === 5 ? { signal: controller.signal } : {}));
        const outcomes = outcomesOf(calls);
        await calls[3];
        controller.abort();
        const aborted = expect.objectContaining({ name: 'AbortError' });
        expect(await outcomes).toEqual(upTo(9).map((id) => (id === 5 ? aborted : id)));
        await session.close();
        await expectRecovery();
      });

      it("stops nested selects at their call's signal", async () => {
        const { app, proxy, expectRecovery } = await open();
        const controller = new AbortController();
        proxy.at(/slept/, (line) => {
          line.send();
          controller.abort();
        });
        const error = await failureOf(app.selectList('slows', null, { signal: controller.signal }));
        expect(error.name).toBe('AbortError');
        await expectRecovery();
      });

      it('keeps nothing of a batch that loses a deadlock in its middle', async () => {
        const { app, outside, visits, visitAll, expectRecovery } = await open();
        await visitAll([1, 2]);
        const rival = await outside.acquire('test');
        onTestFinished(() => rival.release());
        const run = (sql) => rival.execute({ id: 'test', sql, values: [], parameters: [], type: 'STATEMENT' });
        await rival.begin({});
        // PostgreSQL ends the transaction that notices first, and MySQL the one that has written less.
        await run(key === 'pg' ? "set local deadlock_timeout = '1min'" : "update agent set name = 'heavy'");
        await run('update author set agent_id = 0 where id = 5');
        const failure = failureOf(visitAll(upTo(20)));
        const fourth = 'select id from author where id = 4 for update nowait';
        await vi.waitFor(() => failureOf(direct(outside, fourth)), { timeout: 20_000, interval: 10 });
        await run('update author set agent_id = 0 where id = 1');
        await rival.rollback();
        expect(await failure).toBeInstanceOf(DeadlockError);
        expect(await failure).toMatchObject({ batchIndex: 4 });
        expect(await visits()).toBe(2);
        await expectRecovery();
        expect(await app.selectOne('visits')).toBe(2);
      });

      it('keeps nothing of a batch whose connection is cut', async () => {
        const { app, proxy, visits, visitAll, expectRecovery } = await open();
        const cutBatch = async () => {
          await app.update('visit', 1);
          await app.flushStatements();
          proxy.at(/./s, cutAfterSending);
          for (const id of upTo(40)) await app.update('visit', id);
        };
        expect(await failureOf(app.transaction(cutBatch, { executorType: 'BATCH' }))).toBeInstanceOf(ConnectionError);
        proxy.cut();
        await vi.waitFor(() => visitAll(upTo(40)), { timeout: 20_000 });
        expect(await visits()).toBe(40);
        await expectRecovery();
      });

      it('writes a batch once or not at all if it is cut along with its BEGIN', async () => {
        const { proxy, visits, visitAll } = await open();
        proxy.at(/update author/, cutAfterSending);
        const [outcome] = await outcomesOf([visitAll(upTo(40))]);
        expect(await visits()).toBe(outcome instanceof ConnectionError ? 0 : 40);
      });

      it('settles every select of a group whose connection is cut', async () => {
        const { app, proxy, expectRecovery } = await open();
        let outcomes: unknown[];
        await failureOf(
          app.transaction(async () => {
            const calls = upTo(9).map((id) => app.selectOne('slow', id));
            const settled = outcomesOf(calls);
            await calls[3];
            proxy.cut();
            outcomes = await settled;
          }),
        );
        expect(outcomes).toEqual([1, 2, 3, 4, expect.any(ConnectionError), ...Array(4).fill(expect.any(Error))]);
        await expectRecovery();
      });
    }

    const asItIs = async (url) => url;
    describe('with the built-in pool', () => tests(asItIs, (url) => ({ url })));
    describe("with the user's own pool", () => tests(asItIs, (url) => ownPool(key, url)));
    if (key === 'pg')
      describeIf(hasPgBouncer, 'pgbouncer is not installed', 'through PgBouncer', () =>
        tests(throughPgBouncer, (url) => ({ url })),
      );
  },
  ['pg', 'mysql'],
);
