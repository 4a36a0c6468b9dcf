// Proves that the output of `tybatis build`, minified as ESM and as CommonJS, runs alone in an empty folder.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { buildSync } from 'esbuild';
import mysql from 'mysql2/promise';
import pg from 'pg';

const SERVERS = [
  {
    variable: 'TYBATIS_PG_URL',
    url: 'postgres://root@127.0.0.1:5432/test',
    vendor: 'PostgreSQL',
    async administer(url, sql) {
      const client = new pg.Client(url);
      await client.connect();
      await client.query(sql).finally(() => client.end());
    },
    select: (url, schema) => url.searchParams.set('currentSchema', schema),
    drop: (schema) => `drop schema ${schema} cascade`,
  },
  {
    variable: 'TYBATIS_MYSQL_URL',
    url: 'mysql://root@127.0.0.1:3306/test',
    vendor: 'MySQL',
    async administer(url, sql) {
      const connection = await mysql.createConnection(url);
      await connection.query(sql).finally(() => connection.end());
    },
    select: (url, schema) => Object.assign(url, { pathname: `/${schema}` }),
    drop: (schema) => `drop schema ${schema}`,
  },
];

const FILES = {
  'config.xml': `<configuration>
  <typeAliases><package name="./model"/></typeAliases>
  <plugins><plugin interceptor="@tybatis/plugin-pagination"/></plugins>
  <environments default="main"><environment id="main"><transactionManager type="JDBC"/>
    <dataSource type="POOLED"><property name="url" value="\${env.SHOP_URL}"/></dataSource>
  </environment></environments>
  <databaseIdProvider type="DB_VENDOR"/>
  <mappers><mapper resource="mappers/*.xml"/><mapper class="./books.mjs#Books"/></mappers>
</configuration>`,
  'mappers/Shop.xml': `<mapper namespace="shop">
  <update id="create">create table book (id integer primary key, title varchar(40))</update>
  <select id="vendor" databaseId="PostgreSQL" resultType="string">select 'PostgreSQL'</select>
  <select id="vendor" databaseId="MySQL" resultType="string">select 'MySQL'</select>
  <select id="labels" resultType="Label">select title, id from book order by id</select>
  <select id="broken" resultType="int">select nothing from book</select>
</mapper>`,
  'model/label.mjs': 'export class Label { constructor(id, title) { this.text = [id, title].join(": "); } }',
  'book.mjs': 'export class Book { id = null; title = null; }',
  'books.mjs': `import { Mapper } from '@tybatis/core';
import { BaseMapper } from '@tybatis/crud';
import { Book } from './book.mjs';
export class Books extends BaseMapper(Book) {}
Mapper()(Books);`,
  'Books.xml':
    '<mapper namespace="Books"><select id="size" resultType="int">select count(*) from book</select></mapper>',
  'main.mjs': `import openFactory from './built.mjs';
import { Books } from './books.mjs';

openFactory().then(async (factory) => {
  await factory.update('shop.create');
  const books = factory.getMapper(Books);
  await factory.transaction(() => books.insert([{ id: 1, title: 'Emma' }, { id: 2, title: 'Ulysses' }]));
  const { name, file, line } = await factory.selectOne('shop.broken').catch((error) => error);
  console.log(JSON.stringify({
    vendor: await factory.selectOne('shop.vendor'),
    labels: (await factory.selectList('shop.labels')).map(({ text }) => text),
    size: await factory.selectOne('Books.size'),
    total: (await books.selectPage({ page: 1, size: 1 })).total,
    error: [name, file, line],
  }));
  await factory.close();
});`,
  'typed.mts': `import openFactory from './built.mjs';
export const one: number | null = await (await openFactory({ environment: 'main' })).selectOne<number>('shop.one');`,
};

function listens(url) {
  const { hostname, port, protocol } = new URL(url);
  return new Promise((resolve) => {
    const socket = connect({
      host: hostname,
      port: Number(port || (protocol === 'mysql:' ? 3306 : 5432)),
      timeout: 2000,
    });
    for (const event of ['connect', 'error', 'timeout']) {
      socket.on(event, () => {
        socket.destroy();
        resolve(event === 'connect');
      });
    }
  });
}

async function runOn(server, serverUrl, folder, bundle) {
  const schema = `tybatis_${randomBytes(6).toString('hex')}`;
  const url = new URL(serverUrl);
  server.select(url, schema);
  await server.administer(serverUrl, `create schema ${schema}`);
  try {
    const options = { cwd: folder, env: { SHOP_URL: url.href }, encoding: 'utf8' };
    const { status, stdout, stderr } = spawnSync(process.execPath, [bundle], options);
    // Node prints the line that threw, which is the whole of a minified bundle.
    assert.equal(status, 0, `${bundle} failed on ${server.vendor}:\n${stderr.slice(-2000)}`);
    assert.deepEqual(JSON.parse(stdout), {
      vendor: server.vendor,
      labels: ['1: Emma', '2: Ulysses'],
      size: 2,
      total: 2,
      error: ['DatabaseError', 'mappers/Shop.xml', 6],
    });
  } finally {
    await server.administer(serverUrl, server.drop(schema));
  }
}

/** `project` is a `Consumer` that has Tybatis with crud and pagination, pg and mysql2. */
export async function checkBundles(project) {
  const app = join(project.folder, 'bundled');
  for (const folder of ['mappers', 'model']) mkdirSync(join(app, folder), { recursive: true });
  for (const [file, text] of Object.entries(FILES)) {
    project.write(
      `bundled/${file}`,
      file.endsWith('.xml') ? text : text.replace(/@tybatis\/[\w-]+/g, project.importName),
    );
  }
  const build = ['--no', 'tybatis', 'build', '--config', 'bundled/config.xml', '--out', 'bundled/built.mjs'];
  project.run('npx', ...build, '--property', 'env.SHOP_URL=postgres://ann:swordfish@127.0.0.1/shop');
  assert.doesNotMatch(readFileSync(join(app, 'built.mjs'), 'utf8'), /swordfish/);
  project.compile('bundled/typed.mts');

  const servers = [];
  for (const server of SERVERS) {
    const url = process.env[server.variable] ?? server.url;
    if (await listens(url)) servers.push([server, url]);
    else if (process.env.CI === 'true') throw new Error(`There is no server at ${server.variable}.`);
    else console.log(`checkBundles: skipped on ${server.vendor}, as there is no server at ${server.variable}`);
  }
  for (const [format, bundle] of Object.entries({ esm: 'app.mjs', cjs: 'app.cjs' })) {
    const empty = mkdtempSync(join(tmpdir(), 'tybatis-bundle-'));
    try {
      const options = { bundle: true, minify: true, platform: 'node', format, outfile: join(empty, bundle) };
      const { warnings } = buildSync({ ...options, entryPoints: [join(app, 'main.mjs')] });
      assert.deepEqual(warnings, []);
      for (const [server, url] of servers) await runOn(server, url, empty, bundle);
    } finally {
      rmSync(empty, { recursive: true, force: true });
    }
  }
}
