import type { Logger } from '../model/logger.js';

const warnings: Logger = { warn: (_fields, message) => console.warn(`tybatis: ${message}`) };

/** The logger that a value of the `logImpl` setting stands for. Java's logging libraries mean the default. */
export function builtInLogger(logImpl: string | undefined): Logger {
  if (/^NO_LOGGING$|\.NoLoggingImpl$/i.test(logImpl ?? '')) return { warn() {} };
  if (/^STDOUT_LOGGING$|\.StdOutImpl$/i.test(logImpl ?? '')) {
    return { ...warnings, debug: (_fields, message) => console.log(message) };
  }
  return warnings;
}
