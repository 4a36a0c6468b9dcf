import { exec } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { bin, tybatis } from './support.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const COMMONJS = '{ "type": "commonjs" }';
const project = (files = {}) => folderWith({ 'package.json': COMMONJS, ...files }, join(root, '.samples'));
const read = (folder: string, name: string) => readFileSync(join(folder, name), 'utf8');

/** Runs the steps that `init` prints, but for installing. Gives what they print. */
async function follow(printed: string, cwd: string): Promise<string> {
  const commands = printed
    .slice(printed.indexOf('\nNext'))
    .match(/(?<=^ {2})(?:node|npx) .+/gm)
    .map((step) => step.replace('npx tybatis', `node ${bin}`).replace('npx ', `${root}node_modules/.bin/`));
  return (await promisify(exec)(commands.join(' && '), { cwd, env: { ...process.env, DATABASE_URL: undefined } }))
    .stdout;
}

onDatabases((database) => {
  it.each([
    ['JavaScript', [], "{ id: 1, title: 'Try Tybatis', doneAt: null }\n"],
    ['TypeScript', ['--typescript'], '1 Try Tybatis\n'],
  ])('writes a starter in %s whose steps work', { timeout: 120_000 }, async (_, flags, output) => {
    const folder = project();
    const { code, stdout, stderr } = await tybatis(['init', '--database', database.key, ...flags], folder);
    expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
    if (database.key !== 'sqlite') {
      expect(stdout).toContain(database.key === 'pg' ? 'npm install pg@' : 'npm install mysql2@');
      expect(read(folder, '.gitignore')).toBe('.env\n');
      writeFileSync(join(folder, '.env'), read(folder, '.env').replace(/=.*/, `=${await freshUrl(database)}`));
    }
    expect(await follow(stdout, folder)).toContain(output);
    expect(read(folder, 'package.json')).toBe(COMMONJS);
  });
});

describe('init', () => {
  it("keeps a project's own files, and names those that it writes in their place", { timeout: 120_000 }, async () => {
    const own = { 'app/tsconfig.json': '{ "compilerOptions": { "module": "commonjs" } }', 'app/.env': 'A=1' };
    const folder = project(own);
    const { stdout } = await tybatis(['init', 'app', '--typescript', '--config', "it's mine.xml"], folder);
    expect(existsSync(join(folder, 'app/generated/index.ts'))).toBe(true);
    expect(await follow(stdout, join(folder, 'app'))).toContain('1 Try Tybatis\n');
    for (const [name, text] of Object.entries(own)) expect(read(folder, name)).toBe(text);
  });

  it('leaves an existing .env alone, and only adds to a .gitignore', async () => {
    const withEnv = project({ '.env': 'DATABASE_URL=secret' });
    expect((await tybatis(['init', '--database', 'PostgreSQL'], withEnv)).stdout).not.toContain('secret');
    expect(read(withEnv, '.env')).toBe('DATABASE_URL=secret');

    const withIgnore = project({ '.gitignore': 'dist\r\nnode_modules' });
    await tybatis(['init', '--database', 'mariadb'], withIgnore);
    expect(read(withIgnore, '.gitignore')).toBe('dist\r\nnode_modules\r\n.env\r\n');
  });

  it.each([
    [['--database', 'postgre'], "Did you mean 'postgres'"],
    [['--database', 'pg'], 'these exist: schema.sql'],
    [['schema.sql/app'], 'ENOTDIR'],
  ])('writes nothing for %j', async (args, message) => {
    const folder = project({ 'schema.sql': '' });
    expect(await tybatis(['init', ...args], folder)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
    expect(readdirSync(folder).sort()).toEqual(['package.json', 'schema.sql']);
  });
});
