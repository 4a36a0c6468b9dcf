import { SpanKind, SpanStatusCode, trace } from '@opentelemetry/api';
import { MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { InMemorySpanExporter, NodeTracerProvider, SimpleSpanProcessor } from '@opentelemetry/sdk-trace-node';
import Telemetry from '@tybatis/plugin-otel';
import { beforeEach, expect, it } from 'vitest';
import { collect, failureOf, openApp, recordingLogger } from '../../../tests/support/app.js';
import { freshDataSource, freshUrl, onDatabases } from '../../../tests/support/databases.js';

const exporter = new InMemorySpanExporter();
new NodeTracerProvider({ spanProcessors: [new SimpleSpanProcessor(exporter)] }).register();
beforeEach(() => exporter.reset());
const spans = () => exporter.getFinishedSpans();
const names = () => spans().map(({ name }) => name);

class Reader extends MetricReader {
  async onShutdown() {}
  async onForceFlush() {}
}

const schema = "create table item (id int primary key, name varchar(20)); insert into item values (1, 'a'), (2, 'b')";
const xml = `
  <select id="all" resultType="map">select * from item /* hush */ where name != '\${hidden}' and id > 0 and name != #{hidden}</select>
  <select id="name" resultType="string">select name from item where id = #{id}</select>
  <resultMap id="nested" type="map"><id property="id" column="id"/><association property="name" column="id" select="name"/></resultMap>
  <select id="nested" resultMap="nested">select id from item</select>
  <insert id="add">insert into item values (#{id}, #{name})</insert>
  <delete id="clear">delete from item</delete>
  <insert id="next"><selectKey keyProperty="id" resultType="int" order="BEFORE">select max(id) + 1 from item</selectKey>insert into item values (#{id}, 'n')</insert>`;
const hush = { hidden: 'hush' };

onDatabases((database) => {
  const open = async (options = {}, logger = undefined) =>
    openApp({ xml, schema, logger, dataSource: await freshDataSource(database), plugins: [new Telemetry(options)] });

  it("makes a client span under the caller's, a histogram point and a warning, without values", async () => {
    const [reader, logger] = [new Reader(), recordingLogger()];
    const meterProvider = new MeterProvider({ readers: [reader] });
    const app = await open({ meterProvider, slowMs: 0, namespace: 'shop', serverAddress: 'db' }, logger);
    const parent = await trace
      .getTracer('test')
      .startActiveSpan('request', (span) => app.selectList('all', hush).then(() => span));
    const text = 'select * from item where name != ? and id > ? and name != ?';
    const shared = {
      'db.system.name': database.key === 'pg' ? 'postgresql' : database.key,
      'db.namespace': 'shop',
      'server.address': 'db',
      ...(database.server && { 'server.port': expect.any(Number) }),
      'db.query.summary': 't.all',
      'db.operation.name': 'SELECT',
      'db.collection.name': 'item',
    };
    expect(spans()).toMatchObject([{ name: 't.all', kind: SpanKind.CLIENT, parentSpanContext: parent.spanContext() }]);
    expect(spans()[0].attributes).toEqual({ ...shared, 'db.query.text': text, 'db.response.returned_rows': 2 });
    const [{ descriptor, dataPoints }] = (await reader.collect()).resourceMetrics.scopeMetrics[0].metrics;
    expect(descriptor).toMatchObject({ name: 'db.client.operation.duration', unit: 's' });
    expect(dataPoints).toMatchObject([
      {
        attributes: shared,
        value: { count: 1, buckets: { boundaries: [0.001, 0.005, 0.01, 0.05, 0.1, 0.5, 1, 5, 10] } },
      },
    ]);
    expect(logger.warnings.map((message) => message.replace(/\d+ ms/, 'N ms'))).toEqual([`t.all took N ms: ${text}`]);
  });

  it('records the type and code of an error, and nothing that it quotes', async () => {
    const logger = recordingLogger();
    const error = await failureOf((await open({ slowMs: 60_000 }, logger)).insert('add', { id: 1, name: 'hush' }));
    const [{ status, attributes, events }] = spans();
    expect({ status, events }).toEqual({ status: { code: SpanStatusCode.ERROR }, events: [] });
    expect(attributes).toMatchObject({
      'error.type': 'UniqueViolationError',
      'db.response.status_code': database.key === 'mysql' ? '1062' : error.code,
    });
    expect(JSON.stringify(attributes)).not.toContain('hush');
    expect(logger.warnings).toEqual([]);
  });

  it('finds the server and database by itself', async () => {
    const url = await freshUrl(database);
    await (
      await openApp({ xml, schema, dataSource: database.driver.createDataSource({ url }), plugins: [new Telemetry()] })
    ).delete('clear');
    const { hostname, pathname } = database.server ? new URL(url) : {};
    const { attributes } = spans()[0];
    expect([attributes['server.address'], attributes['db.namespace']]).toEqual([hostname, pathname?.slice(1)]);
  });

  it('gives nested selects and selectKey spans of their own', async () => {
    const app = await open();
    await app.selectList('nested');
    await app.insert('next', {});
    expect(names()).toEqual(['t.nested', 't.name', 't.name', 't.next!selectKey', 't.next']);
  });

  it("ends a cursor's span when it ends or is left", async () => {
    const app = await open();
    for await (const _ of app.selectCursor('all', hush, { fetchSize: 1 })) {
      expect(names()).toEqual([]);
      break;
    }
    await collect(app.selectCursor('all', hush));
    expect(spans().map(({ attributes }) => attributes['db.response.returned_rows'])).toEqual([1, 2]);
  });

  it('times a batch when it is sent', async () => {
    const session = await (await open()).openSession({ executorType: 'BATCH' });
    try {
      for (const id of [3, 4]) await session.insert('add', { id, name: 'x' });
      expect(names()).toEqual([]);
      await session.selectList('all', hush);
      expect(spans()[0].attributes).toMatchObject({
        'db.operation.name': 'BATCH INSERT',
        'db.operation.batch.size': 2,
      });
      await session.insert('add', { id: 5, name: 'x' });
      await session.insert('next', {});
      await session.delete('clear');
      await session.commit();
      await session.delete('clear');
      await session.rollback();
      for (const id of [1, 1]) await session.insert('add', { id, name: 'x' });
      await failureOf(session.flushStatements());
      expect(names()).toEqual(['t.add', 't.all', 't.add', 't.next!selectKey', 'BATCH', 't.add']);
      expect(spans().at(-1).attributes['error.type']).toBe('UniqueViolationError');
    } finally {
      await session.close();
    }
  });
});

it('refuses bad properties', () => {
  expect(() => new Telemetry().setProperties({ slowms: '1' })).toThrow(/slowMs/);
  expect(() => new Telemetry().setProperties({ slowMs: 'soon' })).toThrow(/must be a number/);
});
