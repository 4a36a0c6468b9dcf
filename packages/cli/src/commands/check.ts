import { dirname } from 'node:path';
import {
  type Configuration,
  type Connection,
  DatabaseError,
  type Logger,
  type SqlSessionFactory,
  TybatisError,
} from '@tybatis/core';
import { checkEntity } from '../check/check-entity.js';
import { checkStatements } from '../check/check-statements.js';
import { crudMappersOf } from '../check/crud-mappers.js';
import { Findings } from '../check/finding.js';
import { report } from '../check/report.js';
import { CannotRun, type Command } from '../command.js';
import { configFileOf, DATABASE_OPTIONS, openProject } from '../project.js';
import { LiveSchema } from '../schema/live-schema.js';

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
      const { configuration } = factory;
      connection = options.offline ? undefined : await connect(configuration);
      const prepare = connection?.describe?.bind(connection);
      const describe = prepare && (async (sql: string) => prepare(sql));
      const mappers = await crudMappersOf(configuration, dirname(configFileOf(invocation)));
      // What BaseMapper writes is right if the entity is, so the entity is checked in its place.
      const derived = new Set(mappers.flatMap(({ statements }) => statements));
      const own = configuration.getMappedStatements().filter((statement) => !derived.has(statement));
      const statements = await checkStatements(own, configuration, describe, findings, terminal);
      let entities = 0;
      if (connection) {
        const schema = new LiveSchema(connection, configuration.dialect);
        for (const mapper of mappers) {
          const faults = await checkEntity(mapper, schema, configuration);
          for (const fault of faults) findings.add(fault, mapper.namespace);
          if (faults[0]?.rule !== 'entity-unchecked') entities++;
        }
      }
      return report(findings.sorted(), statements, terminal, entities) > 0 ? 1 : 0;
    } finally {
      connection?.release();
      await factory.close();
    }
  },
};
