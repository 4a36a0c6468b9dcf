export type Warn = Logger['warn'];

/** Where Tybatis logs. A pino logger fits as it is, and so does `console`. */
export interface Logger {
  /** Gets each statement that runs. Leave it out, and statements are not timed at all. */
  debug?(fields: Record<string, unknown>, message: string): void;
  warn(fields: Record<string, unknown>, message: string): void;
  /** Asked before each statement, so that a logger whose level hides `debug` costs nothing. */
  isLevelEnabled?(level: string): boolean;
}
