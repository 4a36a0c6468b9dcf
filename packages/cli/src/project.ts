import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import type { Logger, SqlSessionFactory } from '@tybatis/core';
import { type BuildOptions, SqlSessionFactoryBuilder } from '@tybatis/xml';
import { CannotRun, type Invocation, type Option } from './command.js';
import { loadEnvFiles } from './env-file.js';
import { useProjectTsx } from './typescript-loader.js';

export const PROJECT_OPTIONS: Readonly<Record<string, Option>> = {
  config: { value: 'FILE', help: 'The config file (default: mybatis-config.xml)' },
  environment: { value: 'ID', help: "The environment to use in place of the file's default" },
  property: { value: 'NAME=VALUE', help: 'Sets a property; may be repeated', isRepeated: true },
  'env-file': { value: 'FILE', help: 'Environment variables to read in place of .env' },
};

export const DATABASE_OPTIONS: Readonly<Record<string, Option>> = {
  ...PROJECT_OPTIONS,
  schema: { value: 'FILE', help: 'SQL that creates the tables first, for a database in memory' },
};

export const configFileOf = ({ options }: Invocation): string => String(options.config ?? 'mybatis-config.xml');

/**
 * Readies this process for a config. It reads `--env-file`, or else the `.env` of the working directory and then that of the
 * config's folder, and starts the project's TypeScript loader.
 */
export function loadEnvironment(invocation: Invocation): void {
  const named = invocation.options['env-file'];
  const besideConfig = relative('.', resolve(dirname(configFileOf(invocation)), '.env'));
  const files = named === undefined ? new Set(['.env', besideConfig]) : [String(named)];
  const warn = (message: string): void => invocation.terminal.complain('warning', message);
  loadEnvFiles(files, named !== undefined, warn);
  useProjectTsx(warn);
}

export function propertiesOf({ options }: Invocation): Record<string, string> {
  const entries = ((options.property ?? []) as string[]).map((text) => {
    const at = text.indexOf('=');
    if (at < 1) throw new CannotRun('Write --property NAME=VALUE.');
    return [text.slice(0, at), text.slice(at + 1)];
  });
  return Object.fromEntries(entries);
}

function existing(file: string, advice: string): string {
  if (existsSync(file)) return file;
  throw new CannotRun(`There is no file ${file}. ${advice}`);
}

async function createSchema({ configuration }: SqlSessionFactory, file: string): Promise<void> {
  const dataSource = configuration.environment?.dataSource;
  if (!dataSource?.id.startsWith(':memory:'))
    throw new CannotRun('--schema is only for a database in memory, since it writes.');
  const sql = readFileSync(existing(file, 'Check --schema.'), 'utf8').replace(/^\uFEFF/, '');
  const connection = await dataSource.acquire('--schema');
  try {
    const unset = { timeout: undefined, fetchSize: undefined, signal: undefined, keyColumns: undefined };
    await connection.execute({ id: '--schema', sql, values: [], parameters: [], type: 'STATEMENT', ...unset });
  } catch (error) {
    throw new CannotRun(`${file}: ${(error as Error).message}`);
  } finally {
    connection.release();
  }
}

/** Loads the config that the options name. By default its warnings go to the terminal. The caller closes the factory. */
export async function openProject(
  invocation: Invocation,
  logger?: Logger,
  more: BuildOptions = {},
): Promise<SqlSessionFactory> {
  const { options, terminal } = invocation;
  const file = existing(configFileOf(invocation), 'Name the config with --config, or run `tybatis init`.');
  loadEnvironment(invocation);
  const factory = await new SqlSessionFactoryBuilder().build(file, {
    environment: options.environment as string | undefined,
    properties: propertiesOf(invocation),
    logger: logger ?? { warn: (_fields, message) => terminal.complain('warning', message) },
    ...more,
  });
  try {
    if (options.schema !== undefined) await createSchema(factory, String(options.schema));
  } catch (error) {
    await factory.close();
    throw error;
  }
  return factory;
}
