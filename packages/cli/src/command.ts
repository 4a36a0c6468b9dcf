import type { Terminal } from './terminal.js';

/** 0: clean, or warnings only. 1: errors were found. 2: the command could not run. */
export type ExitCode = 0 | 1 | 2;

export interface Option {
  readonly help: string;
  /** What its value is called in the help. Without it, the option is a flag. */
  readonly value?: string;
  readonly isRepeated?: boolean;
}

export interface Invocation {
  readonly options: Readonly<Record<string, string | boolean | string[] | undefined>>;
  readonly positionals: readonly string[];
  readonly terminal: Terminal;
}

export interface Command {
  /** What follows `tybatis` in the help, such as `sql ID`. */
  readonly usage: string;
  readonly summary: string;
  readonly options: Readonly<Record<string, Option>>;
  /** The least and the most positional arguments. */
  readonly arity: readonly [number, number];
  run(invocation: Invocation): Promise<ExitCode>;
}

/** Ends the command with exit code 2. */
export class CannotRun extends Error {}
