import type { Runtime } from '../config/runtime.js';
import type { Statement } from '../driver/connection.js';
import type { Logger } from './logger.js';

/** Call it when the statement has ended: with its row count, or with none if it failed. */
export type EndLog = (rows: number | undefined) => void;

function printable(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

export function isLogging(logger: Logger): boolean {
  return logger.debug !== undefined && logger.isLevelEnabled?.('debug') !== false;
}

/** Starts timing a statement, unless nobody listens. */
export function startLog({ configuration, settings }: Runtime, statement: Statement): EndLog | undefined {
  const { logger } = configuration;
  return isLogging(logger) ? time(logger, settings, statement) : undefined;
}

function time(logger: Logger, settings: Runtime['settings'], statement: Statement): EndLog {
  const start = performance.now();
  return (rows) => {
    const ms = Math.round((performance.now() - start) * 100) / 100;
    const { sql, values } = statement;
    const id = settings.logPrefix + statement.id;
    const outcome = rows === undefined ? 'failed' : `${rows} ${rows === 1 ? 'row' : 'rows'}`;
    const shown = settings.logParameters ? ` ${JSON.stringify(values, printable)}` : '';
    const fields = { statement: id, sql, rows, ms, ...(settings.logParameters && { values }) };
    logger.debug?.(fields, `${id}: ${sql.replace(/\s+/g, ' ')}${shown} (${outcome}, ${ms} ms)`);
  };
}
