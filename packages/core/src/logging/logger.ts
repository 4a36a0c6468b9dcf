/** Where Tybatis logs. A pino logger fits as it is, and so does `console`. */
export interface Logger {
  /** Gets each statement that runs. Leave it out, and statements are not timed at all. */
  debug?(fields: Record<string, unknown>, message: string): void;
  warn(fields: Record<string, unknown>, message: string): void;
  /** Asked before each statement, so that a logger whose level hides `debug` costs nothing. */
  isLevelEnabled?(level: string): boolean;
}

const warnings: Logger = { warn: (_fields, message) => console.warn(`tybatis: ${message}`) };

/** The logger that a value of the `logImpl` setting stands for. Java's logging libraries mean the default. */
export function builtInLogger(logImpl: string | undefined): Logger {
  if (/^NO_LOGGING$|\.NoLoggingImpl$/i.test(logImpl ?? '')) return { warn() {} };
  if (/^STDOUT_LOGGING$|\.StdOutImpl$/i.test(logImpl ?? '')) {
    return { ...warnings, debug: (_fields, message) => console.log(message) };
  }
  return warnings;
}
