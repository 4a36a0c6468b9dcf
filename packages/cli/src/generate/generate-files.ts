import { type Configuration, ConnectionError, type MappedStatement, TybatisError } from '@tybatis/core';
import { crudMappersOf } from '../check/crud-mappers.js';
import { CannotRun } from '../command.js';
import type { Terminal } from '../terminal.js';
import { FileAnnotations, noAnnotations } from './annotations.js';
import { type DescribedStatement, Describer } from './describer.js';
import { importExtension } from './import-extension.js';
import { mapperModule } from './mapper-module.js';
import { type Described, fileOf, isInCode, nameMethods } from './method-names.js';
import type { ModuleWriter } from './module-writer.js';
import { HEADER, indexModule } from './output-folder.js';
import { type Problem, problemAt } from './problem.js';
import { valueRulesOf } from './value-type.js';

export interface Generated {
  /** By file name. */
  readonly files: ReadonlyMap<string, string>;
  readonly problems: readonly Problem[];
  /** The ids of the faulty statements, which the files lack. */
  readonly leftOut?: readonly string[];
}

export interface GenerateOptions {
  /** The config's folder. */
  readonly folder: string;
  readonly singleRows: boolean;
  /** What was found wrong while the mappers were loaded. */
  readonly loadFaults: readonly TybatisError[];
}

const undescribed = (doubt: string): DescribedStatement => ({
  columns: [],
  placeholders: [],
  inserted: [],
  rowCount: 'many',
  doubt,
});

/** Undefined if the statement is faulty. */
async function describe(
  statement: MappedStatement,
  describer: Describer,
  problems: Problem[],
): Promise<DescribedStatement | undefined> {
  const { id, location, statementType, sqlCommandType, resultMaps } = statement;
  try {
    let described =
      statementType === 'CALLABLE' ? undescribed('it calls a routine') : await describer.describe(statement);
    if (sqlCommandType === 'SELECT' && described.doubt === undefined) {
      if (resultMaps.length > 1) described = { ...described, doubt: 'it has several result sets' };
      else if (described.columns.length === 0) described = { ...described, doubt: 'the database names no columns' };
    }
    if (described.doubt) problems.push(problemAt(location, 'warning', `${id} gets loose types: ${described.doubt}.`));
    return described;
  } catch (error) {
    if (!(error instanceof TybatisError) || error instanceof ConnectionError) throw error;
    // A mapper class has its methods without us, so its fault need not hold back the mappers that we write.
    const isFatal = !isInCode(statement);
    const message = `${id}${isFatal ? '' : ' gets no types'}: ${error.reason}`;
    problems.push(problemAt(location, isFatal ? 'error' : 'warning', message));
    return undefined;
  }
}

/** Those of the mapper files, and then those whose SQL the user wrote in decorators. */
async function statementsOf(
  configuration: Configuration,
  { folder, loadFaults }: GenerateOptions,
): Promise<MappedStatement[]> {
  const ofCrud = new Set((await crudMappersOf(configuration, folder)).flatMap(({ statements }) => statements));
  const all = configuration
    .getMappedStatements()
    .filter((each) => (each.location || failedToLoad(each, loadFaults)) && !each.id.endsWith('!selectKey'))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const inCode = all.filter((each) => isInCode(each) && each.sqlSource.script && !ofCrud.has(each));
  return [...all.filter((each) => !isInCode(each)), ...inCode];
}

/** Loading keeps a faulty statement's id, with SQL that throws the fault. */
function failedToLoad(statement: MappedStatement, faults: readonly TybatisError[]): boolean {
  if (statement.sqlSource.script || faults.length === 0) return false;
  try {
    statement.getBoundSql();
    return false;
  } catch (error) {
    return faults.some(({ reason }) => reason === (error as TybatisError).reason);
  }
}

/** The TypeScript for every sound statement. */
export async function generateFiles(
  configuration: Configuration,
  out: string,
  terminal: Terminal,
  options: GenerateOptions,
): Promise<Generated> {
  const { singleRows, loadFaults } = options;
  const dataSource = configuration.environment?.dataSource;
  if (!dataSource) throw new CannotRun('The config has no environment, and types come from a database.');
  const statements = await statementsOf(configuration, options);
  const loaded = statements.filter((each) => !failedToLoad(each, loadFaults));
  const xmlFiles = new Set(loaded.filter((each) => !isInCode(each)).map(fileOf));
  const annotated = new Map([...xmlFiles].map((file) => [file, new FileAnnotations(file)]));
  const problems = [...annotated.values()].flatMap((each) => each.problems);

  const sound = new Map<MappedStatement, Described>();
  const connection = await dataSource.acquire('tybatis generate');
  try {
    const describer = new Describer(configuration, connection, { countsRows: singleRows });
    for (const [i, statement] of loaded.entries()) {
      terminal.progress(i, loaded.length, statement.id);
      const annotations = annotated.get(fileOf(statement))?.of(statement) ?? noAnnotations();
      const keyStatement = statement.keys?.selectKey?.statement;
      const described = await describe(statement, describer, problems);
      const selectKey = keyStatement && (await describe(keyStatement, describer, problems));
      if (described && (selectKey || !keyStatement) && !annotations.isFaulty)
        sound.set(statement, { annotations, described, selectKey });
    }
  } finally {
    connection.release();
  }

  const imported = [...annotated.values()].flatMap(({ imports }) => imports.flatMap((each) => each.names));
  const extension = importExtension(out, problems);
  const shared = { configuration, rules: valueRulesOf(configuration), extension, singleRows };
  // Some faults show only as a statement is written, and other types may name its row by then. So all is written again.
  for (;;) {
    const { names, methods } = nameMethods(statements, sound, imported);
    const files = new Map<string, string>();
    const count = sound.size;
    const mapperNames = [...new Set([...methods.values()].map(({ mapperName }) => mapperName))];
    for (const mapperName of mapperNames) {
      const own = [...methods.values()].filter((each) => each.mapperName === mapperName);
      const imports = [...new Set(own.map(({ statement }) => fileOf(statement)))].flatMap(
        (file) => annotated.get(file)?.imports ?? [],
      );
      const writer: ModuleWriter = { ...shared, names, methods, declarations: [], imports: new Set() };
      const { text, faults } = mapperModule(own, writer, imports, out);
      files.set(`${mapperName}.ts`, text);
      for (const [statement, found] of faults) {
        sound.delete(statement);
        problems.push(...found);
      }
    }
    if (sound.size < count) continue;
    files.set('index.ts', indexModule(HEADER, mapperNames, extension));
    return { files, problems, leftOut: statements.filter((each) => !sound.has(each)).map(({ id }) => id) };
  }
}
