import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import pg from 'pg';
import { checkBundles } from '../support/check-bundles.mjs';
import { Consumer } from '../support/consumer.mjs';
import { withoutCompiler, withSqliteBinary } from '../support/consumer-environment.mjs';
import { assertHasOnly, fromJava, runCrud, runFromJava, runStarter } from '../support/consumer-uses.mjs';
import { bundledNames, root } from '../support/workspace.mjs';

const CLIENTS = {
  'org.sqlite.JDBC': 'better-sqlite3@12',
  '@tybatis/driver-pg': 'pg@8',
  'com.mysql.cj.jdbc.Driver': 'mysql2@3',
  '@tybatis/cache-redis': 'ioredis@6',
  '@tybatis/plugin-otel': '@opentelemetry/api@1',
};
const JAVA_PARSER = ['web-tree-sitter@0.27', 'tree-sitter-java@0.23'];

function assertNamesWhatIsMissing(project) {
  for (const [name, client] of Object.entries(CLIENTS)) {
    if (client.startsWith('better-sqlite3') && process.getBuiltinModule('node:sqlite')) continue;
    const properties = `<property name="driver" value="${name}"/><property name="url" value=":memory:"/>`;
    const source = `<dataSource type="POOLED">${properties}</dataSource>`;
    const environments = `<environments default="a"><environment id="a">${source}</environment></environments>`;
    project.write('missing.xml', `<configuration>${environments}</configuration>`);
    const check = () => project.run('npx', '--no', 'tybatis', 'check', '--config', 'missing.xml');
    assert.throws(check, new RegExp(`npm install ${client}`));
  }
  assert.throws(() => fromJava(project, 'converted'), new RegExp(JAVA_PARSER.join(' ')));
}

/** Does what `init` prints, in a database of its own, and looks there for the starter's row. */
async function runStarterOnPostgres(project) {
  const url = new URL(process.env.TYBATIS_PG_URL ?? 'postgres://root@127.0.0.1:5432/test');
  const database = `tybatis_${randomBytes(6).toString('hex')}`;
  await query(url, `create database ${database}`);
  try {
    const ownUrl = Object.assign(new URL(url), { pathname: database });
    const printed = project.run('npx', '--no', 'tybatis', 'init', '--database', 'pg', '--typescript');
    project.write('.env', `DATABASE_URL=${ownUrl}\n`);
    const [, steps] = printed.split('\nNext:\n');
    assert.match(project.run('sh', '-ec', steps), /^1 Try Tybatis$/m);
    assert.deepEqual(await query(ownUrl, 'select title from notes'), [{ title: 'Try Tybatis' }]);
  } finally {
    await query(url, `drop database ${database}`);
  }
}

async function query(url, sql) {
  const client = new pg.Client(url.href);
  await client.connect();
  return (await client.query(sql).finally(() => client.end())).rows;
}

// It would win over the starter's .env.
delete process.env.DATABASE_URL;

const scratch = process.argv[2];
const { env, assertNothingWasBuilt } = withoutCompiler(scratch);
const bare = new Consumer(join(scratch, 'from-git-bare'), env, (name) => name.slice(1).replace('/core', ''));
bare.run('npm', 'install', `git+${pathToFileURL(root).href.replace(/\/$/, '')}`);
assertHasOnly(bare, []);
assert.ok(!existsSync(join(bare.folder, 'node_modules', '@tybatis')));
const project = bare.copy(join(scratch, 'from-git'), withSqliteBinary(scratch));

await runStarterOnPostgres(bare);
assertHasOnly(bare, ['pg', 'tsx']);
assertNothingWasBuilt();

assertNamesWhatIsMissing(project);
project.run('npm', 'install', ...Object.values(CLIENTS), ...JAVA_PARSER, '@nestjs/common@12', '@nestjs/core@12');
runStarter(project);
project.loadAll(bundledNames);
runCrud(project);
runFromJava(project);
await checkBundles(project);
