import { setImmediate as nextTurn } from 'node:timers/promises';
import { inspect } from 'node:util';
import { trace } from '@opentelemetry/api';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import { Executor, Signature } from '@tybatis/core';
import Telemetry from '@tybatis/plugin-otel';
import { TenantInterceptor, withTenant } from '@tybatis/plugin-sql-rewrite';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, recordingLogger, sql } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { fuzzRuns } from './support/fuzz-runs.js';
import { openLibrary, upTo } from './support/library.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();

/** Text that differs if values, the order of keys, or which objects are shared differ. */
function describeGraph(root: unknown): string {
  const numbers = new Map();
  const visit = (value) => {
    if (typeof value !== 'object' || value === null) return inspect(value);
    if (numbers.has(value)) return `#${numbers.get(value)}`;
    numbers.set(value, numbers.size);
    return `{${Object.entries(value).map(([key, each]) => `${key}:${visit(each)}`)}}`;
  };
  return visit(root);
}

const LINKS = {
  friend: '<association property="friend" column="friend_id" select="node"/>',
  parent: '<association property="parent" column="parent_id" select="node"/>',
  children: '<collection property="children" column="id" select="children"/>',
  label: '<association property="label" column="friend_id" select="label"/>',
  leaf: '<association property="leaf" column="parent_id" select="leaf"/>',
};
const graphXml = (links: string[]) => `
  <resultMap id="node" type="Node"><id column="id" property="id"/>${links.map((name) => LINKS[name]).join('')}</resultMap>
  <select id="from" resultMap="node">select * from node where id >= #{id} order by id</select>
  <select id="node" resultMap="node">select * from node where id = #{id}</select>
  <select id="children" resultMap="node">select * from node where parent_id = #{id} order by id</select>
  <select id="leaf" resultType="map">select id from node where id = #{id}</select>
  <select id="label" resultType="int">select id * 10 from node where id = #{id}</select>`;
const SHAPES = [
  ['children'],
  ['children', 'label'],
  ['leaf', 'friend'],
  ['label', 'parent', 'children', 'friend', 'leaf'],
];

const onQuery = (intercept) => ({ signatures: [Signature({ type: Executor, method: 'query' })], intercept });

onDatabases(
  (database) => {
    /** Two apps over one table of nodes: with pipelining, and without. */
    async function openGraphs(links, pluginsOf = (_side: number) => []) {
      const url = await freshUrl(database);
      const open = (pipelining, schema?) =>
        openApp({
          dataSource: database.driver.createDataSource({ url }),
          xml: graphXml(links),
          settings: { pipelining },
          plugins: pluginsOf(pipelining ? 0 : 1),
          schema,
        });
      const on = await open(true, 'create table node (id integer primary key, parent_id integer, friend_id integer)');
      const fill = (rows) =>
        sql(on, `delete from node; insert into node values ${rows.map(([a, b], i) => `(${i + 1}, ${a}, ${b})`)}`);
      return { apps: [on, await open(false)], fill };
    }

    it.each(
      SHAPES.flatMap((links) => [
        [links, false],
        [links, true],
      ]),
    )('builds the same graph with pipelining on and off (%j, intercepted: %s)', async (links, isIntercepted) => {
      const { apps, fill } = await openGraphs(links, () =>
        isIntercepted ? [onQuery(async (call) => call.proceed())] : [],
      );
      const link = fc.option(fc.integer({ min: 1, max: 8 }));
      const nodes = fc.array(fc.tuple(link, link), { minLength: 1, maxLength: 8, size: 'max' });
      const calls = [fc.constantFrom('from', 'node', 'children'), fc.integer({ min: 1, max: 3 }), fc.boolean()];
      await fc.assert(
        fc.asyncProperty(nodes, ...calls, async (rows, statement, id, inTransaction) => {
          await fill(rows);
          const [on, off] = await Promise.all(
            apps.map((app) => {
              const read = () => app.selectList(statement, id);
              return inTransaction ? app.transaction(read) : read();
            }),
          );
          expect(describeGraph(on)).toBe(describeGraph(off));
        }),
        fuzzRuns(30),
      );
    });

    it('hands an interceptor the same finished subtrees with pipelining on and off', async () => {
      const seen = [[], []];
      const recorder = (side) =>
        onQuery(async (invocation) => {
          const [{ id }, parameter] = invocation.args;
          const results = await invocation.proceed();
          seen[side].push(`${id} ${parameter} ${describeGraph(results)}`);
          return results;
        });
      const { apps, fill } = await openGraphs(['children', 'label'], (side) => [recorder(side)]);
      const trees = fc.array(fc.tuple(fc.nat(), fc.integer({ min: 1, max: 4 })), {
        minLength: 1,
        maxLength: 12,
        size: 'max',
      });
      await fc.assert(
        fc.asyncProperty(trees, async (rows) => {
          await fill(rows.map(([n, friend], i) => [i === 0 ? null : 1 + (n % i), friend]));
          for (const list of seen) list.length = 0;
          await Promise.all(apps.map((app) => app.selectList('node', 1)));
          expect(seen[0].toSorted()).toEqual(seen[1].toSorted());
        }),
        fuzzRuns(25),
      );
    });

    describe.each([true, false])('with pipelining %s', (pipelining) => {
      const open = (options = {}) =>
        openLibrary(database, { ...options, settings: { pipelining, textSubstitution: 'RAW' } });
      const inBatch = (app, work) => app.transaction(work, { executorType: 'BATCH' });

      it('tells which write of a batch failed, and keeps none', async () => {
        const { app } = await open({ xml: '<update id="move">update agent set id = #{to} where id = #{id}</update>' });
        const error = await failureOf(
          inBatch(app, async () => {
            for (const id of upTo(40)) await app.update('move', { id, to: id === 23 ? 50 : id + 100 });
          }),
        );
        expect(error).toMatchObject({ batchIndex: 22, statementId: 't.move' });
        expect(await sql(app, 'select max(id) from agent')).toEqual([[50]]);
      });

      it('gives each write of a mixed batch its count and its key', async () => {
        const { app } = await open({
          schema: `create table note (id ${database.types.key}, n integer)`,
          xml: `<insert id="note" useGeneratedKeys="true" keyProperty="id">insert into note (n) values (#{n})</insert>
            <update id="bump">update note set n = n + 10 where n &lt;= #{n}</update>`,
        });
        const notes = upTo(6).map((n) => ({ id: null, n }));
        const results = await inBatch(app, async () => {
          for (const note of notes.slice(0, 4)) await app.insert('note', note);
          for (const n of [0, 1, 4]) await app.update('bump', n);
          for (const note of notes.slice(4)) await app.insert('note', note);
          return app.flushStatements();
        });
        expect(results.map(({ updateCounts }) => updateCounts)).toEqual([
          [1, 1, 1, 1],
          [0, 1, 3],
          [1, 1],
        ]);
        expect(notes.map(({ id }) => id)).toEqual(upTo(6));
      });

      it('keeps a write between the selects that were started around it', async () => {
        const { app } = await open();
        const visits = () => app.selectOne('visits');
        const all = () =>
          Promise.all([visits(), visits(), app.update('visit', 1), visits(), app.update('visit', 2), visits()]);
        expect(await app.transaction(all)).toEqual([0, 0, 1, 1, 1, 2]);
      });

      it('asks once for a select that a session starts several times at once', async () => {
        const logger = recordingLogger();
        const { app, waitsOf } = await open({ logger });
        await using session = app.openSession();
        const read = () => Promise.all([1, 2, 1, 2, 1].map((id) => session.selectOne('agent', id)));
        expect(await read()).toEqual([1, 2, 1, 2, 1].map((id) => `agent ${id}`));
        expect(logger.statements.filter((fields) => fields.sql?.includes('from agent') && !fields.cache)).toHaveLength(
          2,
        );
        expect(await waitsOf(read, 0)).toBe(0);
      });

      it('fills a namespace cache from nested selects, and outdates it at a write', async () => {
        const xml = `<cache blocking="true"/><update id="rename">update agent set name = 'other' where id = #{id}</update>`;
        const { app, waitsOf } = await open({ xml });
        await app.selectList('authors');
        expect(await waitsOf(() => app.selectOne('agent', 7), 0)).toBe(0);
        await app.update('rename', 7);
        expect((await app.selectList('authors')).slice(5, 8).map(({ agent }) => agent)).toEqual([
          'agent 6',
          'other',
          'agent 8',
        ]);
      });

      it('keeps each select of a group to its own tenant', async () => {
        const { app } = await open({
          plugins: [new TenantInterceptor({ sharedTables: 'author' })],
          schema: `create table secret (id integer, tenant_id integer);
            insert into secret values ${upTo(50).flatMap((id) => [`(${id}, 1)`, `(${id}, 2)`])}`,
          xml: `<select id="secret" resultType="int">select tenant_id from secret where id = #{id}</select>
            <resultMap id="owner" type="Owner"><association property="now" column="id" select="secret"/>
              <association property="later" column="agent_id" select="secret" fetchType="lazy"/></resultMap>
            <select id="owners" resultMap="owner">select id, agent_id + 10 as agent_id from author where id &lt; 4</select>`,
        });
        const tenants = [1, 2, 2, 1];
        const asEach = (work) => Promise.all(tenants.map((tenant) => withTenant(tenant, work)));
        expect(await app.transaction(() => asEach(() => app.selectOne('secret', 1)))).toEqual(tenants);
        const owners = (await asEach(() => app.selectList('owners'))).flat();
        const expected = tenants.flatMap((tenant) => [tenant, tenant, tenant]);
        expect(owners.map(({ now }) => now)).toEqual(expected);
        expect(await Promise.all(owners.map(({ later }) => later))).toEqual(expected);
      });

      it('holds what an interceptor sets around a select for that select alone', async () => {
        const [set, reset, read] =
          database.key === 'pg'
            ? [`set app.who = '\${who}'`, 'reset app.who', "current_setting('app.who', true)"]
            : [`set @who = '\${who}'`, 'set @who = null', 'concat(@who)'];
        const around = onQuery(async (invocation) => {
          const { target, args } = invocation;
          if (args[0].id !== 't.who' && args[0].id !== 't.whoAbove') return invocation.proceed();
          await nextTurn();
          const run = (id) => target.update(target.configuration.getMappedStatement(id), { who: args[1] }, {});
          await run('t.set');
          try {
            return await invocation.proceed();
          } finally {
            await run('t.reset');
          }
        });
        const xml = `<update id="set">${set}</update><update id="reset">${reset}</update>
          <select id="who" resultType="string">select ${read} from author where id = #{id}</select>
          <select id="nobody" resultType="string">select coalesce(${read}, '') from author where id = #{id}</select>
          <resultMap id="asked" type="Asked"><association property="who" column="id" select="who"/></resultMap>
          <select id="asked" resultMap="asked">select id from author where id &lt;= 5 order by id</select>
          <resultMap id="above" type="Above"><result column="seen" property="seen"/>
            <association property="shared" column="one" select="plain"/></resultMap>
          <resultMap id="plain" type="Plain"><result column="seen" property="seen"/>
            <association property="who" column="id" select="who"/></resultMap>
          <resultMap id="mixed" type="Mixed"><association property="plain" column="id" select="plain"/>
            <association property="above" column="id" select="whoAbove"/></resultMap>
          <select id="plain" resultMap="plain">select id, coalesce(${read}, '') as seen from author where id = #{id}</select>
          <select id="whoAbove" resultMap="above">select 1 as one, ${read} as seen from author where id = #{id}</select>
          <select id="mixed" resultMap="mixed">select id from author where id &lt;= 5 order by id</select>`;
        const { app } = await open({ xml, plugins: [around] });
        const names = upTo(5).map(String);
        const atOnce = () =>
          Promise.all(upTo(5).flatMap((id) => [app.selectOne('nobody', id), app.selectOne('who', id)]));
        expect(await app.transaction(atOnce)).toEqual(names.flatMap((name) => ['', name]));
        expect((await app.selectList('asked')).map(({ who }) => who)).toEqual(names);
        expect((await app.transaction(() => app.selectList('asked'))).map(({ who }) => who)).toEqual(names);
        expect(await app.selectList('mixed')).toMatchObject(
          names.map((name) => ({ plain: { seen: '', who: name }, above: { seen: name, shared: { who: '1' } } })),
        );
      });
    });

    it('makes the same spans, under the same parents, with pipelining on and off', async () => {
      const within = (name, work) =>
        trace.getTracer('test').startActiveSpan(name, (span) => work().finally(() => span.end()));
      const spansWith = async (pipelining) => {
        const { app } = await openLibrary(database, { settings: { pipelining }, plugins: [new Telemetry()] });
        exporter.reset();
        await within('graph', () => app.selectList('authors'));
        await app.transaction(() =>
          Promise.all(upTo(3).map((id) => within(`call ${id}`, () => app.selectOne('agent', id)))),
        );
        const visitAll = () => Promise.all(upTo(3).map((id) => app.update('visit', id)));
        await within('batch', () => app.transaction(visitAll, { executorType: 'BATCH' }));
        const spans = exporter.getFinishedSpans();
        const names = new Map(spans.map((span) => [span.spanContext().spanId, span.name]));
        return spans
          .map((span) => `${names.get(span.parentSpanContext?.spanId)} > ${span.name} ${span.status.code}`)
          .sort();
      };
      const spans = await spansWith(false);
      expect(spans.length).toBeGreaterThan(200);
      expect(await spansWith(true)).toEqual(spans);
    });
  },
  ['pg', 'mysql'],
);
