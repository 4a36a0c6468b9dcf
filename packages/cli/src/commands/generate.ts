import { join } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { CannotRun, type Command, type ExitCode, type Invocation } from '../command.js';
import { generateFiles } from '../generate/generate-files.js';
import { applyChanges, changesFor, HEADER, TABLES_HEADER } from '../generate/output-folder.js';
import { SourceWatcher } from '../generate/source-watcher.js';
import { configFileOf, DATABASE_OPTIONS, openProject } from '../project.js';
import { generateTables } from '../tables/generate-tables.js';

async function generateOnce(invocation: Invocation, out: string, watcher?: SourceWatcher): Promise<ExitCode> {
  const { options, terminal } = invocation;
  await using factory = await openProject(invocation);
  watcher?.addMappers(factory.configuration);
  const [generateAll, header] = options.tables ? [generateTables, TABLES_HEADER] : [generateFiles, HEADER];
  const { files, problems } = await generateAll(factory.configuration, out, terminal);
  for (const { severity, file, line, message } of terminal.isJson ? [] : problems) {
    terminal.complain(severity, file === undefined ? message : `${file}:${line}: ${message}`);
  }
  if (problems.some(({ severity }) => severity === 'error')) {
    terminal.print('Nothing was written.');
    terminal.json({ problems, written: [], removed: [], stale: [] });
    return 1;
  }

  const changes = changesFor(out, files, header);
  const [written = [], removed = []] = [changes.written, changes.removed].map((all) =>
    all.map((name) => join(out, name)),
  );
  const stale = [...written, ...removed];
  if (stale.length === 0) terminal.print(`${out} is up to date.`);
  if (options.check) {
    for (const file of stale) terminal.print(`${terminal.paint('red', 'stale')} ${file}`);
    if (stale.length > 0)
      terminal.print(`Run \`tybatis generate${options.tables ? ' --tables' : ''}\` without --check.`);
    terminal.json({ problems, written: [], removed: [], stale });
    return stale.length > 0 ? 1 : 0;
  }
  applyChanges(out, files, changes);
  for (const file of written) terminal.print(`${terminal.paint('green', 'wrote')} ${file}`);
  for (const file of removed) terminal.print(`${terminal.paint('yellow', 'removed')} ${file}`);
  terminal.json({ problems, written, removed, stale: [] });
  return 0;
}

async function generateOnChanges(invocation: Invocation, out: string): Promise<never> {
  const { options, terminal } = invocation;
  const watcher = new SourceWatcher();
  watcher.add(configFileOf(invocation));
  watcher.add(options.schema as string | undefined);
  for (let isFirst = true; ; isFirst = false) {
    try {
      await generateOnce(invocation, out, watcher);
    } catch (error) {
      if (isFirst && !(error instanceof TybatisError)) throw error;
      if (error instanceof TybatisError) watcher.add(error.file);
      const { message } = error as Error;
      terminal.complain('error', message);
      terminal.json({ problems: [{ severity: 'error', message }], written: [], removed: [], stale: [] });
    }
    terminal.print(terminal.paint('dim', 'Watching for changes.'));
    await watcher.changed();
  }
}

export const generate: Command = {
  usage: 'generate --out DIR',
  summary: 'Writes TypeScript types and a typed mapper for each namespace',
  options: {
    out: { value: 'DIR', help: 'The folder to write to' },
    tables: { help: 'Writes an entity and a mapper for each table instead, on @tybatis/crud' },
    check: { help: 'Writes nothing, and fails if the folder is stale' },
    watch: { help: 'Generates again whenever the config or a mapper changes' },
    ...DATABASE_OPTIONS,
  },
  arity: [0, 0],

  async run(invocation) {
    const { out, check, watch, tables, schema } = invocation.options;
    if (typeof out !== 'string' || out === '') throw new CannotRun('Name the folder to write to: --out DIR.');
    if (check && watch) throw new CannotRun('Give --check or --watch, not both.');
    if (tables && watch && schema === undefined)
      throw new CannotRun('--tables --watch needs --schema, since a change to a live database cannot be watched.');
    return watch ? generateOnChanges(invocation, out) : generateOnce(invocation, out);
  },
};
