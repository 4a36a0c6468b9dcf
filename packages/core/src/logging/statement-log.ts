import type { Statement } from '../driver/connection.js';
import type { Logger } from '../model/logger.js';
import type { Settings } from '../model/settings.js';

/** Call it when the statement has ended: with its row count, or with none if it failed. */
export type EndLog = (rows: number | undefined) => void;

function printable(_key: string, value: unknown): unknown {
  return typeof value === 'bigint' ? String(value) : value;
}

/** Starts timing a statement, unless nobody listens. */
export type StartLog = (statement: Statement) => EndLog | undefined;

type LogSettings = Pick<Settings, 'logPrefix' | 'logParameters'>;

/** The logger is asked for each time, since a setting may replace it. */
export function statementLog(currentLogger: () => Logger, settings: LogSettings): StartLog {
  return (statement) => {
    const logger = currentLogger();
    return logger.debug && logger.isLevelEnabled?.('debug') !== false ? time(logger, settings, statement) : undefined;
  };
}

function time(logger: Logger, settings: LogSettings, statement: Statement): EndLog {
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
