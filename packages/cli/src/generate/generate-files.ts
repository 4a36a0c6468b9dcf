import { type Configuration, ConnectionError, type MappedStatement, TybatisError } from '@tybatis/core';
import { CannotRun } from '../command.js';
import type { Terminal } from '../terminal.js';
import { FileAnnotations } from './annotations.js';
import { type DescribedStatement, Describer } from './describer.js';
import { mapperModule } from './mapper-module.js';
import type { Method } from './module-writer.js';
import { HEADER, indexModule } from './output-folder.js';
import { type Problem, problemAt } from './problem.js';
import { Names, pascalCase } from './typescript-text.js';
import { valueRulesOf } from './value-type.js';

export interface Generated {
  /** By file name. */
  readonly files: ReadonlyMap<string, string>;
  readonly problems: readonly Problem[];
}

const undescribed = (doubt: string): DescribedStatement => ({ columns: [], placeholders: [], inserted: [], doubt });
const fileOf = ({ location }: MappedStatement): string => location?.file ?? '';

async function describe(
  statement: MappedStatement,
  describer: Describer,
  problems: Problem[],
): Promise<DescribedStatement> {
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
    problems.push(problemAt(location, 'error', `${id}: ${error.reason}`));
    return undescribed(error.reason);
  }
}

/** The last part of a namespace, or all of it where another ends the same. */
function stemOf(namespace: string, all: readonly string[]): string {
  const short = (each: string): string => pascalCase(each.slice(each.lastIndexOf('.') + 1)).replace(/Mapper$/, '');
  const isShared = all.some((other) => other !== namespace && short(other) === short(namespace));
  return isShared ? pascalCase(namespace).replace(/Mapper$/, '') : short(namespace);
}

/** The TypeScript for every statement in a mapper file. Those in decorators have their types already. */
export async function generateFiles(configuration: Configuration, out: string, terminal: Terminal): Promise<Generated> {
  const dataSource = configuration.environment?.dataSource;
  if (!dataSource) throw new CannotRun('The config has no environment, and types come from a database.');
  const statements = configuration
    .getMappedStatements()
    .filter((each) => each.location && !/\.[cm]?[jt]sx?$/.test(fileOf(each)) && !each.id.endsWith('!selectKey'))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
  const annotated = new Map([...new Set(statements.map(fileOf))].map((file) => [file, new FileAnnotations(file)]));
  const problems = [...annotated.values()].flatMap((each) => each.problems);
  const names = new Names();
  for (const name of [...annotated.values()].flatMap(({ imports }) => imports.flatMap((each) => each.names))) {
    names.reserve(name);
  }
  const namespaces = [...new Set(statements.map(({ namespace }) => namespace))];
  const mapperNames = new Map(namespaces.map((each) => [each, names.claim(`${stemOf(each, namespaces)}Mapper`)]));

  const methods = new Map<string, Method>();
  const connection = await dataSource.acquire('tybatis generate');
  try {
    const describer = new Describer(configuration, connection);
    for (const statement of statements) {
      terminal.progress(methods.size, statements.length, statement.id);
      const mapperName = mapperNames.get(statement.namespace) as string;
      const name = statement.id.slice(statement.namespace.length + 1);
      const stem = mapperName.replace(/Mapper(\d*)$/, '$1') + pascalCase(name);
      const keyStatement = statement.keys?.selectKey?.statement;
      methods.set(statement.id, {
        statement,
        name,
        stem,
        mapperName,
        rowName: names.claim(`${stem}Row`),
        annotations: (annotated.get(fileOf(statement)) as FileAnnotations).of(statement),
        described: await describe(statement, describer, problems),
        selectKey: keyStatement && (await describe(keyStatement, describer, problems)),
      });
    }
  } finally {
    connection.release();
  }

  const rules = valueRulesOf(configuration);
  const files = new Map<string, string>();
  for (const [namespace, mapperName] of mapperNames) {
    const own = [...methods.values()].filter(({ statement }) => statement.namespace === namespace);
    const imports = [...new Set(own.map(({ statement }) => fileOf(statement)))].flatMap(
      (file) => annotated.get(file)?.imports ?? [],
    );
    const writer = { configuration, rules, names, methods, declarations: [], imports: new Set<string>() };
    const module = mapperModule(own, writer, imports, out);
    files.set(`${mapperName}.ts`, module.text);
    problems.push(...module.problems);
  }
  files.set('index.ts', indexModule(HEADER, [...mapperNames.values()]));
  return { files, problems };
}
