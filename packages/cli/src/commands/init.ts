import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { CannotRun, type Command } from '../command.js';
import { importName } from '../import-name.js';
import { starterFiles } from '../starter.js';

/** So that `check`, `run` and `generate` work at once. Gives why not, if the SQLite driver is missing. */
async function createDatabase(config: string): Promise<string | undefined> {
  const workingDirectory = process.cwd();
  const file = resolve(config);
  process.chdir(dirname(file));
  try {
    await using factory = await new SqlSessionFactoryBuilder().build(file);
    await factory.update('app.Notes.createTable');
    return undefined;
  } catch (error) {
    if (error instanceof TybatisError) return error.reason;
    throw error;
  } finally {
    process.chdir(workingDirectory);
  }
}

export const init: Command = {
  usage: 'init [DIR]',
  summary: 'Writes a starter on SQLite: a config, a mapper and a program',
  options: { config: { value: 'FILE', help: 'The config file to write (default: mybatis-config.xml)' } },
  arity: [0, 1],

  async run({ positionals: [given = '.'], options, terminal }) {
    const name = String(options.config ?? 'mybatis-config.xml');
    const config = resolve(name) === name ? name : join(given, name);
    const folder = dirname(config);
    const files = Object.entries(starterFiles(basename(config), importName('xml', folder))).map(([path, text]) => ({
      path: join(folder, path),
      text,
    }));
    const taken = [...files.map(({ path }) => path), join(folder, 'app.db')].filter(existsSync);
    if (taken.length > 0) throw new CannotRun(`Nothing was written, because these exist: ${taken.join(', ')}.`);

    for (const { path, text } of files) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, { flag: 'wx' });
      terminal.print(`${terminal.paint('green', 'wrote')} ${path}`);
    }
    const problem = await createDatabase(config);
    if (problem) terminal.complain('warning', `app.db was not created. ${problem}`);
    terminal.json({ files: files.map(({ path }) => path) });
    terminal.print(
      `\nNext${folder === '.' ? '' : `, in ${folder}`}:\n  node main.mjs\n  npx tybatis check\n  npx tybatis generate --out generated`,
    );
    return 0;
  },
};
