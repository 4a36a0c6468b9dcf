import { spawnSync } from 'node:child_process';
import { cpSync, mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { Logger } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { ClosedError, Configuration, ConfigurationError, SqlSessionFactory } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { getFactoryToken, getMapperToken, TybatisModule } from '@tybatis/nestjs';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { afterAll, beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { databases, freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const quiet = { logger: false, abortOnError: false } as const;
let folder: string;
let config: string;
let fixture: typeof import('./fixture/app.js');

beforeAll(async () => {
  mkdirSync(join(root, '.samples'), { recursive: true });
  folder = mkdtempSync(join(root, '.samples', 'nestjs-'));
  config = join(folder, 'config.xml');
  cpSync(new URL('fixture', import.meta.url), folder, { recursive: true });
  const compilerOptions = { experimentalDecorators: true, emitDecoratorMetadata: true, rootDir: '.', outDir: '.' };
  const tsconfig = { extends: '../../tsconfig.base.json', compilerOptions, include: ['**/*.ts'], exclude: [] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify(tsconfig));
  const { stdout, status } = spawnSync('npx', ['tsc', '-p', folder], { cwd: root, encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
  fixture = await import(join(folder, 'app.js'));
});
afterAll(() => rmSync(folder, { recursive: true }));

async function serve(database, gate?) {
  const url = await freshUrl(database);
  const app = await NestFactory.create(fixture.appModule(folder, url, await freshUrl(database), gate), quiet);
  let closing: Promise<void>;
  const close = () => (closing ??= app.close());
  await app.listen(0, '127.0.0.1');
  onTestFinished(close);
  const base = await app.getUrl();
  const headers = { connection: 'close' };
  const post = async (path: string) => (await fetch(`${base}/${path}`, { method: 'POST', headers })).status;
  const notes = async () => (await fetch(`${base}/notes`, { headers })).json();
  return { app, url, close, post, notes };
}

async function start(imports, providers = []) {
  const app = await NestFactory.createApplicationContext({ module: class App {}, imports, providers }, quiet);
  onTestFinished(() => app.close());
  return app;
}

const inMemory = (options = {}) => TybatisModule.forRoot({ config, properties: { url: ':memory:' }, ...options });
const inCode = () => new Configuration({ environment: { dataSource: sqlite.createDataSource({ url: ':memory:' }) } });

onDatabases((database) => {
  it('commits and rolls back concurrent requests, whatever the order of the decorators', async () => {
    const { post, notes } = await serve(database);
    const bodies = Array.from({ length: 24 }, (_, i) => `${i % 3 ? 'good' : 'bad'}${i}`);
    const statuses = await Promise.all(bodies.map((body, i) => post(`${i % 2 ? 'above' : 'below'}/${body}`)));
    expect(statuses).toEqual(bodies.map((body) => (body.startsWith('bad') ? 409 : 202)));
    expect(await post('whole')).toBe(409);
    const kept = bodies.filter((body) => body.startsWith('good')).flatMap((body) => [body, `before ${body}`]);
    expect((await notes()).sort()).toEqual(kept.sort());
  });

  it('keeps two data sources apart, from a request-scoped provider', async () => {
    const { app, post, notes } = await serve(database);
    expect(await Promise.all(['archive/old', 'archive/bad'].map(post))).toEqual([201, 409]);
    expect(await app.get(getMapperToken(fixture.NoteMapper, 'archive')).all()).toEqual(['old']);
    expect(await notes()).toEqual([]);
  });

  it("joins by default, and lets a method's options win over its class's", async () => {
    const { app, notes } = await serve(database);
    await expect(app.get(fixture.Notes).swallow('add')).rejects.toThrow();
    await app.get(fixture.Notes).swallow('tryAdd');
    expect(await notes()).toEqual(['outer tryAdd']);
  });

  it('undoes a method that asks for it, alone or inside another', async () => {
    const { app, notes } = await serve(database);
    expect(await app.get(fixture.Notes).preview('alone')).toContain('alone');
    expect(await app.get(fixture.Notes).addAndPreview()).toContain('undone');
    expect(await notes()).toEqual(['kept']);
  });

  it('closes its factories after the last request and the last hook', async () => {
    const gate = vi.fn(() => sleep(150));
    const { app, url, close, post } = await serve(database, gate);
    const factories = [app.get(SqlSessionFactory), app.get(getFactoryToken('archive'))];
    const slow = post('slow');
    await vi.waitUntil(() => gate.mock.calls.length, { interval: 2, timeout: 10_000 });
    await close();
    expect(await slow).toBe(201);
    for (const factory of factories) await expect(factory.selectList('app.Notes.all')).rejects.toThrow(ClosedError);
    await using reader = await new SqlSessionFactoryBuilder().build(config, { properties: { url } });
    expect(await reader.selectList('app.Notes.all')).toEqual(['farewell', 'slow']);
  });
});

describe('two applications in one process', () => {
  it('each run their own transactions', async () => {
    const [one, two] = [await serve(databases.sqlite), await serve(databases.sqlite)];
    await Promise.all([one.post('above/a'), one.post('above/bad'), two.post('above/b'), two.post('above/bad')]);
    expect(await one.notes()).toEqual(['a', 'before a']);
    expect(await two.notes()).toEqual(['b', 'before b']);
  });

  it('get a factory each from one module', async () => {
    const shared = inMemory();
    const [one, two] = [await start([shared]), await start([shared])];
    expect(one.get(SqlSessionFactory)).not.toBe(two.get(SqlSessionFactory));
  });
});

it('takes a Configuration, and loads the XML beside the mappers that a glob finds', async () => {
  const app = await start([TybatisModule.forRoot({ config: inCode(), scan: `${folder}/mappers/*.js` })]);
  await expect(app.get(fixture.NoteMapper).all()).rejects.toThrow('no such table: notes');
});

it("lets the config's mappers and the scanned ones refer to each other", async () => {
  const xml = (own, other) => `<mapper namespace="${own}"><sql id="name">'${own}'</sql>
    <select id="other" resultType="string">select <include refid="${other}.name"/></select></mapper>`;
  const home = folderWith({
    'A.xml': xml('A', 'B'),
    'scanned/B.xml': xml('B', 'A'),
    'config.xml': `<configuration><environments default="e"><environment id="e"><dataSource type="POOLED">
      <property name="url" value=":memory:"/></dataSource></environment></environments>
      <mappers><mapper resource="A.xml"/></mappers></configuration>`,
  });
  const app = await start([TybatisModule.forRoot({ config: join(home, 'config.xml'), scan: join(home, 'scanned') })]);
  const factory = app.get(SqlSessionFactory);
  expect([await factory.selectOne('A.other'), await factory.selectOne('B.other')]).toEqual(['B', 'A']);
});

it('reloads a scanned mapper file', async () => {
  const xml = (n: number) => `<mapper namespace="N"><select id="n" resultType="int">select ${n}</select></mapper>`;
  const scan = folderWith({ 'N.xml': xml(1) });
  const factory = (await start([inMemory({ scan, hotReload: true })])).get(SqlSessionFactory);
  expect(await factory.selectOne('N.n')).toBe(1);
  writeFileSync(join(scan, 'N.xml'), xml(2));
  await expect.poll(() => factory.selectOne('N.n'), { timeout: 10_000 }).toBe(2);
});

it("logs statements to Nest's logger, once debug is asked for", async () => {
  const { app } = await serve(databases.sqlite);
  const debug = vi.fn();
  app.useLogger({ debug, log() {}, warn() {}, error() {} });
  onTestFinished(() => Logger.overrideLogger([]));
  await app.get(fixture.NoteMapper).all();
  expect(debug).not.toHaveBeenCalled();
  app.useLogger(['debug']);
  await app.get(fixture.NoteMapper).all();
  expect(debug.mock.calls).toEqual([[expect.stringContaining('app.Notes.all: select body'), 'Tybatis']]);
});

describe('bootstrap fails for', () => {
  const { forRoot, forRootAsync, forFeature } = TybatisModule;
  it.each([
    ['a listed mapper with no statement', () => [inMemory({ mappers: [fixture.Incomplete] })], /missing/],
    ["a feature's mapper with no statement", () => [inMemory(), forFeature([fixture.Incomplete])], /missing/],
    ['a class that is no mapper', () => [inMemory(), forFeature([Date])], /Date is not a mapper/],
    ['a scan that finds nothing', () => [inMemory({ scan: `${folder}/none` })], /Cannot find any mapper/],
    ['two data sources of one name', () => [inMemory(), inMemory()], /Two data sources are named 'default'/],
    ['no config', () => [forRoot({})], /needs 'config'/],
    ['a misspelt option', () => [inMemory({ mapper: [] })], /no option 'mapper'.*mappers/],
    ["a file's option on a Configuration", () => [inMemory({ config: inCode() })], /'properties' is for a config file/],
    [
      'a name from useFactory',
      () => [forRootAsync({ useFactory: () => ({ config, name: 'a' }) })],
      /beside useFactory/,
    ],
  ])('%s', async (_name, imports, message) => {
    const failure = await (async () => start(imports()))().catch((error) => error);
    expect(failure).toBeInstanceOf(ConfigurationError);
    expect(failure.message).toMatch(message);
  });

  it('a transaction on an unknown data source', async () => {
    await expect(start([inMemory()], [fixture.Lost])).rejects.toThrow(
      /Lost.*data source 'nowhere' for @Transactional/s,
    );
  });
});

describe('@Transactional refuses', () => {
  it('to run outside an application', async () => {
    const add = vi.fn();
    await expect(new fixture.Notes({ add }).add('a')).rejects.toThrow(/Notes.add is @Transactional, but has no data/);
    expect(add).not.toHaveBeenCalled();
  });

  it('a class with a synchronous method', () => {
    expect(fixture.decorateSynchronous).toThrow(/isAllowed is not async/);
  });
});
