import {
  type Configuration,
  type Connection,
  DatabaseError,
  type Logger,
  type SqlSessionFactory,
  TybatisError,
} from '@tybatis/core';
import { checkStatements } from '../check/check-statements.js';
import { Findings } from '../check/finding.js';
import { report } from '../check/report.js';
import { CannotRun, type Command } from '../command.js';
import { DATABASE_OPTIONS, openProject } from '../project.js';

/** Loading reports dead code with its place, and anything else without one. */
function loggerInto(findings: Findings): Logger {
  return {
    warn({ statement, file, line }, message) {
      if (typeof file !== 'string') return findings.add({ rule: 'config', message, location: undefined });
      const reason = message.replace(/ \((?:in \S+ )?at .*:\d+\)$/, '');
      findings.add(
        { rule: 'dead-code', message: reason, location: { file, line: Number(line) } },
        statement as string | undefined,
      );
    },
  };
}

async function connect({ environment }: Configuration): Promise<Connection> {
  const advice = 'Use --offline to check without a database.';
  if (!environment) throw new CannotRun(`The config has no environment. ${advice}`);
  let connection: Connection;
  try {
    connection = await environment.dataSource.acquire('check');
  } catch (error) {
    throw new CannotRun(`${(error as Error).message} ${advice}`);
  }
  if (connection.describe) return connection;
  connection.release();
  throw new CannotRun(`This driver cannot prepare SQL without running it. ${advice}`);
}

export const check: Command = {
  usage: 'check',
  summary: 'Have the database prepare every branch of every statement, without running it',
  options: { ...DATABASE_OPTIONS, offline: { help: 'Use no database, and find only what the mappers show' } },
  arity: [0, 0],

  async run(invocation) {
    const { options, terminal } = invocation;
    const findings = new Findings();
    let factory: SqlSessionFactory;
    try {
      factory = await openProject(invocation, loggerInto(findings));
    } catch (error) {
      if (!(error instanceof TybatisError) || error instanceof DatabaseError) throw error;
      const { reason, file, line = 1, statementId } = error;
      findings.add(
        { rule: 'load', message: reason, location: file === undefined ? undefined : { file, line } },
        statementId,
      );
      report(findings.sorted(), [], terminal);
      return 1;
    }

    let connection: Connection | undefined;
    try {
      connection = options.offline ? undefined : await connect(factory.configuration);
      const prepare = connection?.describe?.bind(connection);
      const describe = prepare && (async (sql: string) => prepare(sql));
      const statements = await checkStatements(factory.configuration, describe, findings, terminal);
      return report(findings.sorted(), statements, terminal) > 0 ? 1 : 0;
    } finally {
      connection?.release();
      await factory.close();
    }
  },
};
