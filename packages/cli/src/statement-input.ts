import { ConnectionError, TybatisError } from '@tybatis/core';
import { CannotRun, type ExitCode, type Invocation, type Option } from './command.js';

export const PARAMS_OPTION: Readonly<Record<string, Option>> = {
  params: { value: 'JSON', help: 'The parameter, such as \'{"id": 7}\' or 7' },
};

const STRING_OR_NUMBER = /"(?:[^"\\]|\\.)*"|-?\d[\d.e+-]*/gi;
/** Marks a big integer while it passes through `JSON.parse`, which would round it. An argument cannot hold a NUL. */
const MARK = '\0bigint';

export function givenParameter({ options }: Invocation): unknown {
  if (options.params === undefined) return undefined;
  const text = String(options.params).replace(STRING_OR_NUMBER, (token) =>
    /^-?\d+$/.test(token) && !Number.isSafeInteger(Number(token)) ? JSON.stringify({ [MARK]: token }) : token,
  );
  try {
    return JSON.parse(text, (_key, value) => (typeof value?.[MARK] === 'string' ? BigInt(value[MARK]) : value));
  } catch {
    throw new CannotRun('--params is not JSON. Quote it for the shell, as in --params \'{"id": 7}\'.');
  }
}

/** Runs `work`. What is wrong with the statement or its parameter is a finding, and ends the command with 1. */
export async function reportingFailure({ terminal }: Invocation, work: () => Promise<void> | void): Promise<ExitCode> {
  try {
    await work();
    return 0;
  } catch (error) {
    if (!(error instanceof TybatisError) || error instanceof ConnectionError) throw error;
    terminal.complain('error', error.message);
    terminal.json({ error: error.message });
    return 1;
  }
}
