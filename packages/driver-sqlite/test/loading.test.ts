import { spawnSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { describe, expect, it } from 'vitest';
import { expectedClient, temporaryFile } from './support.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const hasNodeSqlite = process.getBuiltinModule('node:sqlite')?.StatementSync.prototype.setReturnArrays !== undefined;
/** Prints a row, and the code by which the client's own errors can be told apart. */
const APPLICATION = `
  import driver from '@tybatis/driver-sqlite';
  const connection = driver.createDataSource({ url: ':memory:' }).acquire('test');
  const run = (sql, values) => connection.execute({ sql, values, type: 'PREPARED' });
  try {
    console.log(run('select ? + 1', [1]).resultSets[0].rows.join());
    run('nonsense', []);
  } catch (error) {
    console.log(error.cause.code);
  }`;

/** Runs the bundled application in a folder that has only what `install` puts there as better-sqlite3. */
function runBundle(format: 'esm' | 'cjs', install?: (path: string) => void) {
  const folder = dirname(temporaryFile());
  const outfile = join(folder, format === 'esm' ? 'app.mjs' : 'app.cjs');
  const sources = ['core', 'sql', 'driver-sqlite'].map((name) => [`@tybatis/${name}`, `./packages/${name}/src`]);
  const { warnings } = buildSync({
    stdin: { contents: APPLICATION, resolveDir: root },
    absWorkingDir: root,
    alias: Object.fromEntries(sources),
    bundle: true,
    minify: true,
    platform: 'node',
    format,
    outfile,
  });
  expect(warnings).toEqual([]);
  mkdirSync(join(folder, 'node_modules'));
  install?.(join(folder, 'node_modules', 'better-sqlite3'));
  return spawnSync(process.execPath, ['--disallow-code-generation-from-strings', outfile], {
    env: {},
    encoding: 'utf8',
  });
}

const withoutBinary = (version: string) => (path: string) => {
  mkdirSync(path);
  writeFileSync(join(path, 'package.json'), JSON.stringify({ version }));
  writeFileSync(join(path, 'index.js'), "module.exports = function () { throw new Error('No bindings file'); };");
};

describe.each(['esm', 'cjs'] as const)('bundled as %s, with code generation forbidden', (format) => {
  it.runIf(expectedClient === 'better-sqlite3')('uses the better-sqlite3 beside it', () => {
    const { stdout } = runBundle(format, (path) => symlinkSync(join(root, 'node_modules', 'better-sqlite3'), path));
    expect(stdout).toBe('2\nSQLITE_ERROR\n');
  });

  it(hasNodeSqlite ? 'uses node:sqlite in an empty folder' : 'says what to install in an empty folder', () => {
    const { stdout, stderr } = runBundle(format);
    if (hasNodeSqlite) expect(stdout).toBe('2\nERR_SQLITE_ERROR\n');
    else expect(stderr).toContain(`${process.versions.node} the SQLite driver needs better-sqlite3`);
  });
});

it('says why an installed better-sqlite3 does not load, and goes on if Node has SQLite', () => {
  const { stdout, stderr } = runBundle('esm', withoutBinary('12.11.1'));
  expect(stderr).toContain('does not load (No bindings file)');
  expect(stdout).toBe(hasNodeSqlite ? '2\nERR_SQLITE_ERROR\n' : '');
});

it.runIf(process.versions.node.startsWith('20.'))('does not load a better-sqlite3 that would crash Node.js 20', () => {
  expect(runBundle('esm', withoutBinary('13.0.0')).stderr).toContain('its version 13.0.0 needs Node.js 22');
});
