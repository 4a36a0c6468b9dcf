import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { tybatis } from './support.js';

const samples = fileURLToPath(new URL('../../../.samples', import.meta.url));
const property = (name, value) => `<property name="${name}" value="${value}"/>`;
const environment = (id, properties) =>
  `<environment id="${id}"><transactionManager type="JDBC"/><dataSource type="POOLED">${properties}</dataSource></environment>`;
const environments = (...all) => `<environments default="a">${all.join('')}</environments>`;
const IN_MEMORY = environments(environment('a', property('url', ':memory:')));
const mappers = (...entries) => `<mappers>${entries.map((entry) => `<mapper ${entry}/>`).join('')}</mappers>`;
const mapper = (sql, namespace = 'm', type = 'string') =>
  `<mapper namespace="${namespace}">\n<select id="s" resultType="${type}">${sql}</select></mapper>`;

function project(config, files = {}) {
  const folder = folderWith({ 'mybatis-config.xml': `<configuration>${config}</configuration>`, ...files }, samples);
  return {
    folder,
    build: (args = [], env = {}) => tybatis(['build', '--out', 'out/db.mjs', ...args], folder, env),
    built: () => readFileSync(join(folder, 'out/db.mjs'), 'utf8'),
    /** Gives what `body` returns, minified, with the project's XML and properties gone. */
    run(body, env = {}) {
      const contents = `import open from './out/db.mjs';
        const sql = async (options, id = 'm.s') => (await open(options)).configuration.getMappedStatement(id).getBoundSql({}).sql;
        const failure = (promise) => promise.then(() => 'none', (error) => error.message);
        console.log(JSON.stringify(await (async () => { ${body} })()));`;
      const options = { bundle: true, minify: true, platform: 'node', format: 'esm' };
      buildSync({ ...options, stdin: { contents, resolveDir: folder }, outfile: join(folder, 'out/app.mjs') });
      for (const file of ['mybatis-config.xml', ...Object.keys(files)]) rmSync(join(folder, file), { force: true });
      const settings = { cwd: folder, env: { ...process.env, ...env }, encoding: 'utf8' };
      return JSON.parse(execFileSync(process.execPath, ['out/app.mjs'], settings));
    },
  };
}

it('keeps text as text, names the file and line of a fault, and refuses hotReload', async () => {
  const text = "select '`${x}` \\n \" */ </script> \u2028 é'";
  const app = project(IN_MEMORY + mappers('resource="m/*.xml"'), {
    'm/a.xml': mapper(`<![CDATA[${text}]]>`),
    'm/b.xml': mapper('<include refid="${part}"/>', 'b').replace('<select', '<sql id="p">select 1</sql><select'),
    'm/other.xml': '<configuration><!-- not ours --></configuration>',
  });
  expect(await app.build()).toMatchObject({ code: 0, stderr: '' });
  expect(app.built()).not.toMatch(/not ours|driver-pg/);
  expect(
    app.run(`return [await sql({ properties: { x: 'X', part: 'p' } }),
      await failure(open({ properties: { part: 'q' } })), await failure(open({ hotReload: true }))]`),
  ).toEqual([
    text.replace('${x}', 'X'),
    expect.stringContaining('m/b.xml:2'),
    expect.stringMatching(/'hotReload' needs/),
  ]);
});

it('keeps the names that a minifier takes, in modules that load here and in TypeScript', async () => {
  const app = project(
    `<typeAliases><typeAlias type="./pet.ts"/><package name="./model"/></typeAliases>${IN_MEMORY}${mappers(
      'class="./mappers.js#Owners"',
      'resource="m.xml"',
    )}`,
    {
      'pet.ts': 'export default class Pet { name: string | null = null; }',
      'model/pair.js': 'export class Pair { constructor(left, right) { this.both = left + right; } }',
      'money.js': 'export const cents = { toDatabase: (value) => value * 100, fromDatabase: (value) => value };',
      'mappers.ts': "import { Mapper } from '@tybatis/core';\n@Mapper() export class Owners {}",
      'tsconfig.json': '{ "compilerOptions": { "experimentalDecorators": true } }',
      'Owners.xml': mapper('select #{n, typeHandler=./money.js#cents} as name', 'Owners', 'Pet'),
      'm.xml': mapper(`select 'b' as "right", 'a' as "left"`, 'm', 'Pair'),
    },
  );
  expect(await app.build()).toMatchObject({ code: 0, stderr: '' });
  expect(
    app.run(`const factory = await open(); const pet = await factory.selectOne('Owners.s', { n: 2 });
      const { mapperNamespace } = await import('@tybatis/core');
      return [pet, pet.constructor.name, await factory.selectOne('m.s'), factory.configuration.getMappers().map(mapperNamespace)]`),
  ).toEqual([{ name: 200 }, 'Pet', { both: 'ab' }, ['Owners']]);
});

it('takes a module that imports the built one', async () => {
  const app = project(mappers('class="./pets.js#Pets"'), {
    'pets.js': `import { defineMapper } from '@tybatis/core';
      import open from './out/db.mjs';
      export const Pets = defineMapper('m', {});
      export const count = async () => (await open()).configuration.getMappedStatements().length;`,
    'm.xml': mapper('select 1'),
  });
  await app.build();
  expect(await app.build()).toMatchObject({ code: 0, stderr: '' });
  expect((await app.build(['--check'])).code).toBe(0);
  const program = "import { count } from './pets.js'; console.log(await count());";
  expect(
    execFileSync(process.execPath, ['--input-type=module', '-e', program], { cwd: app.folder, encoding: 'utf8' }),
  ).toContain('1');
});

it('embeds no secret, and asks for one at the call that needs it', async () => {
  const server =
    property('url', 'postgres://${db.user}:${db.word}@127.0.0.1/${name}') + property('password', '${db.other:}');
  const app = project(
    `<properties resource="db.properties"/>${environments(
      environment('a', property('url', '${env.SHOP_URL}')),
      environment('b', server),
    )}${mappers('resource="m.xml"')}`,
    {
      'db.properties':
        'table=books\ndb.user=ann\ndb.word=hush1\ndb.other=hush2\nmailApiKey=hush3\nurl=mysql://a:hush4@b/c',
      '.env': 'SHOP_URL=postgres://a:hush5@127.0.0.1/c',
      'm.xml': mapper('select * from ${table}'),
    },
  );
  const { stdout, stderr } = await app.build(['--property', 'name=hush6', '--json'], { name: 'hush7' });
  expect(JSON.parse(stdout).withheld).toEqual(['db.word', 'db.other', 'mailApiKey', 'url']);
  expect(app.built() + stdout + stderr).not.toContain('hush');
  expect(
    app.run(
      `const b = { environment: 'b', properties: { name: 'shop', 'db.word': 'x' } };
      const first = [await sql(), await failure(open(b))];
      process.env['db.other'] = 'y';
      return [...first, (await open(b)).configuration.dialect.name]`,
      { SHOP_URL: 'mysql://127.0.0.1/shop' },
    ),
  ).toEqual(['select * from books', expect.stringMatching(/'db.other' was left out/), 'PostgreSQL']);
});

it('warns of a password in the config, and of a driver that only another environment needs', async () => {
  const app = project(
    environments(
      environment('a', property('url', 'postgres://127.0.0.1/shop') + property('password', '${env.WORD:hush}')),
      environment('b', property('driver', 'no-such/driver')),
    ),
  );
  const { code, stderr } = await app.build();
  expect([code, stderr]).toEqual([
    0,
    expect.stringMatching(/'b' is left without its driver.*\n.*:1: 'password' looks/),
  ]);
  expect(stderr).not.toContain('hush');
  expect(await app.build(['--environment', 'b'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('no-such'),
  });
});

it('embeds what each given value of a property chooses', async () => {
  const files = Object.fromEntries(['x', 'y', 'z'].map((name) => [`${name}/m.xml`, mapper(`select '${name}'`)]));
  const app = project(mappers('resource="${kind}/m.xml"'), files);
  expect((await app.build()).stderr).toMatch(/--property kind=VALUE.*mybatis-config.xml:1/);
  await app.build(['--property', 'kind=x', '--property', 'kind=y']);
  expect(
    app.run(
      "return Promise.all(['x', 'y', 'z'].map((kind) => sql({ properties: { kind } }).catch((error) => error.message)))",
    ),
  ).toEqual(["select 'x'", "select 'y'", expect.stringContaining("'z/m.xml' is not part of this build")]);
});

it("tells a stale module, and replaces no one else's file", async () => {
  const { build, built, folder } = project(mappers('resource="m.xml"'), {
    'm.xml': mapper('select 1'),
    'own.js': '1;',
  });
  await build();
  expect((await build(['--check'])).code).toBe(0);
  const before = built();
  writeFileSync(join(folder, 'm.xml'), mapper('select 2'));
  expect(await build(['--check'])).toMatchObject({ code: 1, stdout: expect.stringContaining('stale out/db.mjs') });
  expect((await build(['--out', 'own.js'])).stderr).toContain('not replaced');
  writeFileSync(join(folder, 'm.xml'), mapper('select 1 < 2'));
  expect(await build()).toMatchObject({ code: 2, stderr: expect.stringContaining('m.xml:2') });
  expect(built()).toBe(before);
});
