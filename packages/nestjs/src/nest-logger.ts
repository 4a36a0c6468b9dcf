import { Logger as NestLogger } from '@nestjs/common';
import type { Logger } from '@tybatis/core';

const logger = new NestLogger('Tybatis');

/** Writes to Nest's logger. Statements are logged once the application's log levels name `debug` or `verbose`. */
export const nestLogger: Logger = {
  debug: (_fields, message) => logger.debug(message),
  warn: (_fields, message) => logger.warn(message),
  isLevelEnabled: (level) => NestLogger.isLevelEnabled(level === 'debug' ? 'debug' : 'warn'),
};
