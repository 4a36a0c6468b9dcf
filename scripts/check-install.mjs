// Follows docs/installing.md in projects outside the checkout, and lints the tarballs. The git install takes HEAD.
import assert from 'node:assert/strict';
import { existsSync, mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Consumer } from './support/consumer.mjs';
import { manifestOf, packageNames, root, run } from './support/workspace.mjs';

const CLIENTS = {
  'org.sqlite.JDBC': 'better-sqlite3@12',
  '@tybatis/driver-pg': 'pg@8',
  'com.mysql.cj.jdbc.Driver': 'mysql2@3',
  '@tybatis/cache-redis': 'ioredis@6',
  '@tybatis/plugin-otel': '@opentelemetry/api@1',
};
const JAVA_PARSER = ['web-tree-sitter@0.27', 'tree-sitter-java@0.23'];
const FIRST = ['sql', 'core', 'xml', 'driver-sqlite', 'cli'];
const BUNDLED = packageNames.filter((name) => name !== 'driver-suite');

const scratch = mkdtempSync(join(tmpdir(), 'tybatis-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
const tarballOf = (name) => join(scratch, `tybatis-${name}-${manifestOf(join(root, 'packages', name)).version}.tgz`);

/** An environment without the checkout's commands, in which installs take its SQLite binary and compile none. */
function consumerEnvironment() {
  const sqlite = join(root, 'node_modules', 'better-sqlite3');
  const { versions, platform, arch } = process;
  const prebuild = `better-sqlite3-v${manifestOf(sqlite).version}-node-v${versions.modules}-${platform}-${arch}.tar.gz`;
  run('tar', ['-czf', join(scratch, prebuild), '-C', sqlite, 'build/Release/better_sqlite3.node']);
  const path = process.env.PATH.split(delimiter).filter((folder) => !folder.startsWith(root));
  return { ...process.env, PATH: path.join(delimiter), npm_config_better_sqlite3_local_prebuilds: scratch };
}

function assertHasOnly(project, expected) {
  const clients = Object.keys(manifestOf(root).peerDependencies);
  const installed = Object.keys(JSON.parse(readFileSync(join(project.folder, 'package-lock.json'), 'utf8')).packages);
  const found = clients.filter((name) => installed.some((path) => path.endsWith(`node_modules/${name}`)));
  assert.deepEqual(found, expected);
}

function runStarter(project) {
  project.run('npx', '--no', 'tybatis', 'init');
  assert.match(project.run('node', 'main.mjs'), /Try Tybatis/);
  project.run('npx', '--no', 'tybatis', 'check');
  project.run('npx', '--no', 'tybatis', 'generate', '--out', 'generated');
  project.run('npm', 'pkg', 'set', 'type=module');
  for (const file of ['query.mjs', 'query.cjs', 'typed.mts']) project.add(file);
  project.compile('typed.mts');
  for (const file of ['query.mjs', 'query.cjs', 'out/typed.mjs']) {
    assert.equal(project.run('node', file), 'Try Tybatis');
  }
}

function runCrud(project) {
  project.add('crud.mts');
  project.compile('crud.mts');
  assert.equal(project.run('node', 'out/crud.mjs'), 'Try Tybatis');
}

const fromJava = (project, out) => project.run('npx', '--no', 'tybatis', 'from-java', 'java', '--out', out);

/** The output goes outside the project too, where only the command's own install can say how to import. */
function runFromJava(project) {
  mkdirSync(join(project.folder, 'java'));
  project.write(
    'java/Notes.java',
    '@Mapper interface Notes { @Select("select 1") int one(); default void no() { for (;;); } }',
  );
  for (const out of ['converted', `${project.folder}-converted`]) {
    assert.match(fromJava(project, out), /0 faults/);
    const opener = readFileSync(resolve(project.folder, out, 'open.ts'), 'utf8');
    assert.ok(opener.includes(` from '${project.importName('@tybatis/xml')}'`), opener);
  }
  project.compile('converted/index.ts');
}

function lintTarballs() {
  for (const name of packageNames) {
    run('node_modules/.bin/publint', ['--strict', tarballOf(name)]);
    run('node_modules/.bin/attw', ['--profile', 'esm-only', '--format', 'ascii', '--no-summary', tarballOf(name)]);
  }
}

function installFromTarballs(env) {
  const project = new Consumer(join(scratch, 'from-tarballs'), env);
  project.run('npm', 'install', ...FIRST.map(tarballOf));
  assertHasOnly(project, ['better-sqlite3']);
  runStarter(project);
  assert.throws(() => fromJava(project, 'converted'), /needs @tybatis\/from-java/);
  project.run('npm', 'install', ...BUNDLED.map(tarballOf));
  project.loadAll(BUNDLED);
  runCrud(project);
  runFromJava(project);
  for (const name of BUNDLED) {
    const files = readdirSync(join(project.folder, 'node_modules', '@tybatis', name));
    assert.ok(files.includes('LICENSE') && files.includes('README.md'), `${name} holds only ${files}.`);
  }
}

function installFromGit(env) {
  const importName = (name) => name.slice(1).replace('/core', '');
  const project = new Consumer(join(scratch, 'from-git'), env, importName);
  project.run('npm', 'install', `git+${pathToFileURL(root).href.replace(/\/$/, '')}`);
  assertHasOnly(project, []);
  assert.ok(!existsSync(join(project.folder, 'node_modules', '@tybatis')));
  for (const [name, client] of Object.entries(CLIENTS)) {
    const source = `<dataSource type="POOLED"><property name="driver" value="${name}"/></dataSource>`;
    const environments = `<environments default="a"><environment id="a">${source}</environment></environments>`;
    project.write('missing.xml', `<configuration>${environments}</configuration>`);
    const check = () => project.run('npx', '--no', 'tybatis', 'check', '--config', 'missing.xml');
    assert.throws(check, new RegExp(`npm install ${client}`));
  }
  assert.throws(() => fromJava(project, 'converted'), new RegExp(JAVA_PARSER.join(' ')));
  project.run('npm', 'install', ...Object.values(CLIENTS), ...JAVA_PARSER, '@nestjs/common@11', '@nestjs/core@11');
  runStarter(project);
  project.loadAll(BUNDLED);
  runCrud(project);
  runFromJava(project);
}

run('node', ['scripts/tarballs.mjs', scratch]);
const env = consumerEnvironment();
for (const step of [lintTarballs, installFromTarballs, installFromGit]) {
  step(env);
  console.log(`${step.name}: ok`);
}
