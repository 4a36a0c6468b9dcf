import { createRequire } from 'node:module';
import { parseArgs } from 'node:util';
import { didYouMean, TybatisError } from '@tybatis/core';
import { CannotRun, type Command, type ExitCode, type Invocation } from './command.js';
import { build } from './commands/build.js';
import { check } from './commands/check.js';
import { fromJava } from './commands/from-java.js';
import { generate } from './commands/generate.js';
import { init } from './commands/init.js';
import { run } from './commands/run.js';
import { sql } from './commands/sql.js';
import { COMMON_OPTIONS, helpFor, overview } from './help.js';
import { Terminal } from './terminal.js';

const COMMANDS = new Map<string, Command>(
  Object.entries({ check, generate, build, sql, run, init, 'from-java': fromJava }),
);

function parse(args: readonly string[], command: Command): Omit<Invocation, 'terminal'> {
  const known = Object.entries({ ...command.options, ...COMMON_OPTIONS });
  const unknown = args.find(
    (arg) => arg.startsWith('--') && !known.some(([name]) => arg.split('=')[0] === `--${name}`),
  );
  if (unknown) {
    const name = unknown.split('=')[0] ?? '';
    throw new CannotRun(
      `There is no option ${name}.${didYouMean(
        name,
        known.map(([each]) => `--${each}`),
      )}`,
    );
  }
  const options = Object.fromEntries(
    known.map(([name, { value, isRepeated = false }]) => [
      name,
      { type: value ? 'string' : 'boolean', multiple: isRepeated } as const,
    ]),
  );
  try {
    const { values, positionals } = parseArgs({ args: [...args], options, allowPositionals: true });
    return { options: values as Invocation['options'], positionals };
  } catch (error) {
    throw new CannotRun((error as Error).message);
  }
}

/** Options may come before the command, so its name is the first word that is no option's value. */
function commandIndex(args: readonly string[]): number {
  const valued = [...COMMANDS.values()].flatMap(({ options }) =>
    Object.keys(options).filter((name) => options[name]?.value),
  );
  return args.findIndex((arg, i) => !arg.startsWith('-') && !valued.some((name) => args[i - 1] === `--${name}`));
}

async function dispatch(args: readonly string[], terminal: Terminal): Promise<ExitCode> {
  const wantsHelp = args.includes('--help') || args.includes('-h');
  const at = commandIndex(args);
  const name = args[at];
  if (name === undefined && args.includes('--version')) {
    console.log(createRequire(import.meta.url)('../package.json').version);
    return 0;
  }
  if (name === undefined || name === 'help') {
    const isAsked = wantsHelp || name === 'help';
    (isAsked ? console.log : console.error)(overview([...COMMANDS.values()]));
    return isAsked ? 0 : 2;
  }
  const command = COMMANDS.get(name);
  if (!command)
    throw new CannotRun(`There is no command '${name}'.${didYouMean(name, COMMANDS.keys())} See tybatis --help.`);
  if (wantsHelp) {
    console.log(helpFor(command));
    return 0;
  }
  const invocation = { ...parse(args.toSpliced(at, 1), command), terminal };
  const { length } = invocation.positionals;
  if (length < command.arity[0] || length > command.arity[1])
    throw new CannotRun(`Usage: tybatis ${command.usage} [OPTIONS]`);
  return command.run(invocation);
}

/** A reader such as `head` may leave early. The command still ends its work, and gives its own exit code. */
function ignoreClosedPipe(error: NodeJS.ErrnoException): void {
  if (error.code !== 'EPIPE') throw error;
}

/** Runs the `tybatis` command with these arguments, and gives its exit code. */
export async function main(args: readonly string[]): Promise<ExitCode> {
  for (const stream of [process.stdout, process.stderr])
    stream.off('error', ignoreClosedPipe).on('error', ignoreClosedPipe);
  const terminal = new Terminal(args.includes('--json'));
  try {
    return await dispatch(args, terminal);
  } catch (error) {
    const isExpected = error instanceof CannotRun || error instanceof TybatisError;
    const message = isExpected ? error.message : String((error as Error)?.stack ?? error);
    terminal.complain('error', message);
    terminal.json({ error: message });
    return 2;
  }
}
