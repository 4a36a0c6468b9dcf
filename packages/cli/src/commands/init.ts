import { appendFileSync, existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { CannotRun, type Command } from '../command.js';
import { importName } from '../import-name.js';
import { databaseNamed } from '../starter/databases.js';
import { type Starter, starterFiles } from '../starter/files.js';
import { nextSteps } from '../starter/next-steps.js';
import { Terminal } from '../terminal.js';
import { generate } from './generate.js';

/** For a command that `init` runs: only its complaints are shown. */
class Quiet extends Terminal {
  override print(): void {}
}

/** A link that leads nowhere takes its name too. */
function isTaken(path: string): boolean {
  try {
    return lstatSync(path, { throwIfNoEntry: false }) !== undefined;
  } catch (error) {
    throw new CannotRun(
      `Nothing was written, because ${path} cannot be made (${(error as NodeJS.ErrnoException).code}).`,
    );
  }
}

/** So that `check`, `run` and the program work at once. Gives whether it could, which takes the SQLite driver. */
async function prepareSqlite(starter: Starter, folder: string, terminal: Terminal): Promise<boolean> {
  const workingDirectory = process.cwd();
  process.chdir(folder);
  try {
    const config = resolve(starter.configName);
    await using factory = await new SqlSessionFactoryBuilder().build(config);
    await factory.update('app.Notes.createTable');
    if (starter.tsconfigName)
      await generate.run({ options: { config, out: 'generated' }, positionals: [], terminal: new Quiet(false) });
    return true;
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    terminal.complain('warning', `app.db was not created. ${error.reason}`);
    return false;
  } finally {
    process.chdir(workingDirectory);
  }
}

/** Adds a line to the folder's .gitignore, unless it is there. */
function keepFromGit(name: string, folder: string, terminal: Terminal): void {
  const path = join(folder, '.gitignore');
  const text = existsSync(path) ? readFileSync(path, 'utf8') : '';
  if (text.split('\n').some((line) => [name, `/${name}`].includes(line.trim()))) return;
  const lineEnd = text.includes('\r\n') ? '\r\n' : '\n';
  appendFileSync(path, `${text === '' || text.endsWith('\n') ? '' : lineEnd}${name}${lineEnd}`);
  terminal.print(`${terminal.paint('green', 'added')} ${name} to ${path}`);
}

export const init: Command = {
  usage: 'init [DIR]',
  summary: 'Writes a starter: a config, a mapper and a program',
  options: {
    database: { value: 'NAME', help: 'sqlite (the default), pg or mysql' },
    typescript: { help: 'Writes the program in TypeScript, with a typed mapper' },
    config: { value: 'FILE', help: 'The config file to write (default: mybatis-config.xml)' },
  },
  arity: [0, 1],

  async run({ positionals: [given = '.'], options, terminal }) {
    const database = databaseNamed(String(options.database ?? 'sqlite'));
    const name = String(options.config ?? 'mybatis-config.xml');
    const config = resolve(name) === name ? name : join(given, name);
    const folder = dirname(config);
    const has = (path: string): boolean => isTaken(join(folder, path));
    const freeTsconfig = has('tsconfig.json') ? 'tsconfig.tybatis.json' : 'tsconfig.json';
    const starter: Starter = {
      database,
      configName: basename(config),
      xmlPackage: importName('xml', folder),
      tsconfigName: options.typescript ? freeTsconfig : undefined,
    };
    const files = starterFiles(starter);
    if (database.sampleUrl && !has('.env')) files['.env'] = `DATABASE_URL=${database.sampleUrl}\n`;
    // Its package.json would change what the files of an existing `generated` mean.
    const alsoMade = [...(database.sampleUrl ? [] : ['app.db']), ...(options.typescript ? ['generated'] : [])];
    const taken = [...Object.keys(files), ...alsoMade].filter(has).map((path) => join(folder, path));
    if (taken.length > 0) throw new CannotRun(`Nothing was written, because these exist: ${taken.join(', ')}.`);

    for (const [name, text] of Object.entries(files)) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, text, { flag: 'wx', mode: name === '.env' ? 0o600 : 0o666 });
      terminal.print(`${terminal.paint('green', 'wrote')} ${path}`);
    }
    if (files['.env']) keepFromGit('.env', folder, terminal);
    const isReady = !database.sampleUrl && (await prepareSqlite(starter, folder, terminal));
    const steps = nextSteps(starter, folder, isReady);
    terminal.json({ files: Object.keys(files).map((path) => join(folder, path)), steps });
    terminal.print(`\nNext${folder === '.' ? '' : `, in ${folder}`}:\n  ${steps.join('\n  ')}`);
    return 0;
  },
};
