import { dirname, join, resolve } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { CannotRun, type Command, type ExitCode, type Invocation } from '../command.js';
import { editedModules } from '../generate/edited-modules.js';
import { generateFiles } from '../generate/generate-files.js';
import { applyChanges, changesFor, HEADER, TABLES_HEADER } from '../generate/output-folder.js';
import { problemOf } from '../generate/problem.js';
import { SourceWatcher } from '../generate/source-watcher.js';
import { configFileOf, DATABASE_OPTIONS, openProject } from '../project.js';
import { generateTables } from '../tables/generate-tables.js';

async function generateOnce(invocation: Invocation, out: string, watcher?: SourceWatcher): Promise<ExitCode> {
  const { options, terminal } = invocation;
  const loadFaults: TybatisError[] = [];
  const onMapperFault = options.partial ? (fault: TybatisError) => void loadFaults.push(fault) : undefined;
  await using factory = await openProject(invocation, undefined, { onMapperFault });
  for (const { file } of loadFaults) watcher?.add(file);
  watcher?.addMappers(factory.configuration);
  const [generateAll, header] = options.tables ? [generateTables, TABLES_HEADER] : [generateFiles, HEADER];
  const folder = dirname(resolve(configFileOf(invocation)));
  const singleRows = options['single-rows'] === true;
  const generated = await generateAll(factory.configuration, out, terminal, { folder, singleRows, loadFaults });
  const { files, leftOut = [] } = generated;
  const problems = [...loadFaults.map(problemOf), ...generated.problems];
  if (watcher && !options.tables) problems.push(...editedModules(factory.configuration, watcher));
  for (const { severity, file, line, message } of terminal.isJson ? [] : problems) {
    terminal.complain(severity, file === undefined ? message : `${file}:${line}: ${message}`);
  }
  const hasErrors = problems.some(({ severity }) => severity === 'error');
  if (hasErrors && !options.partial) {
    terminal.print('Nothing was written. With --partial, the sound statements are.');
    terminal.json({ problems, written: [], removed: [], stale: [] });
    return 1;
  }

  const changes = changesFor(out, files, header);
  const [written = [], removed = []] = [changes.written, changes.removed].map((all) =>
    all.map((name) => join(out, name)),
  );
  const stale = [...written, ...removed];
  for (const id of leftOut) terminal.print(`${terminal.paint('red', 'left out')} ${id}`);
  const report = { problems, ...(options.partial && { leftOut }) };
  if (stale.length === 0) terminal.print(`${out} is up to date.`);
  if (options.check) {
    for (const file of stale) terminal.print(`${terminal.paint('red', 'stale')} ${file}`);
    const flags = ['tables', 'single-rows', 'partial'].map((name) => (options[name] ? ` --${name}` : '')).join('');
    if (stale.length > 0) terminal.print(`Run \`tybatis generate${flags}\` without --check.`);
    terminal.json({ ...report, written: [], removed: [], stale });
    return stale.length > 0 || hasErrors ? 1 : 0;
  }
  applyChanges(out, files, changes);
  for (const file of written) terminal.print(`${terminal.paint('green', 'wrote')} ${file}`);
  for (const file of removed) terminal.print(`${terminal.paint('yellow', 'removed')} ${file}`);
  terminal.json({ ...report, written, removed, stale: [] });
  return hasErrors ? 1 : 0;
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
    'single-rows': { help: 'A select whose SQL proves one result at most gives that result, not a list' },
    partial: { help: 'Leaves faulty statements out, and writes the rest' },
    check: { help: 'Writes nothing, and fails if the folder is stale' },
    watch: { help: 'Generates again whenever the config or a mapper changes' },
    ...DATABASE_OPTIONS,
  },
  arity: [0, 0],

  async run(invocation) {
    const { out, check, watch, tables, schema } = invocation.options;
    if (typeof out !== 'string' || out === '') throw new CannotRun('Name the folder to write to: --out DIR.');
    if (check && watch) throw new CannotRun('Give --check or --watch, not both.');
    if (tables && (invocation.options['single-rows'] || invocation.options.partial))
      throw new CannotRun('--single-rows and --partial are for statements, not for --tables.');
    if (tables && watch && schema === undefined)
      throw new CannotRun('--tables --watch needs --schema, since a change to a live database cannot be watched.');
    return watch ? generateOnChanges(invocation, out) : generateOnce(invocation, out);
  },
};
