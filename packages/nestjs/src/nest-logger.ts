import { Logger as NestLogger } from '@nestjs/common';
import type { Logger } from '@tybatis/core';

const logger = new NestLogger('Tybatis');

/** Only a subclass may read the levels that the application has set. */
class Levels extends NestLogger {
  /** Where none are set, Nest 12 enables them all, which would log every statement. */
  static asksForDebug(): boolean {
    return NestLogger.logLevels !== undefined && NestLogger.isLevelEnabled('debug');
  }
}

/** Writes to Nest's logger. Statements are logged once the application's log levels name `debug` or `verbose`. */
export const nestLogger: Logger = {
  debug: (_fields, message) => logger.debug(message),
  warn: (_fields, message) => logger.warn(message),
  isLevelEnabled: (level) => (level === 'debug' ? Levels.asksForDebug() : NestLogger.isLevelEnabled('warn')),
};
