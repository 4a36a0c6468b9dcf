// What a user does after either way of installing.
import assert from 'node:assert/strict';
import { mkdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { manifestOf, root } from './workspace.mjs';

export function assertHasOnly(project, expected) {
  const clients = Object.keys(manifestOf(root).peerDependencies);
  const installed = Object.keys(JSON.parse(readFileSync(join(project.folder, 'package-lock.json'), 'utf8')).packages);
  const found = clients.filter((name) => installed.some((path) => path.endsWith(`node_modules/${name}`)));
  assert.deepEqual(found, expected);
}

export function runStarter(project) {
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

export function runCrud(project) {
  project.add('crud.mts');
  project.compile('crud.mts');
  assert.equal(project.run('node', 'out/crud.mjs'), 'Try Tybatis');
}

export const fromJava = (project, out) => project.run('npx', '--no', 'tybatis', 'from-java', 'java', '--out', out);

/** The output goes outside the project too, where only the command's own install can say how to import. */
export function runFromJava(project) {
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
