import type { Command, Option } from './command.js';

export const COMMON_OPTIONS: Readonly<Record<string, Option>> = {
  json: { help: 'Prints the result as JSON' },
  help: { help: 'Shows this help' },
};

function table(rows: readonly (readonly [string, string])[]): string {
  const width = Math.max(...rows.map(([left]) => left.length));
  return rows.map(([left, right]) => `  ${left.padEnd(width)}  ${right}`).join('\n');
}

export function overview(commands: readonly Command[]): string {
  return [
    'Usage: tybatis COMMAND [OPTIONS]',
    table(commands.map(({ usage, summary }) => [usage, summary])),
    'Commands read mybatis-config.xml, or the file that --config names. `tybatis COMMAND --help` lists the options.',
    'Exit codes: 0 clean, or warnings only; 1 errors found; 2 could not run.',
  ].join('\n\n');
}

export function helpFor({ usage, summary, options }: Command): string {
  const rows = Object.entries({ ...options, ...COMMON_OPTIONS }).map(
    ([name, { value, help }]) => [`--${name} ${value ?? ''}`, help] as const,
  );
  return [`Usage: tybatis ${usage} [OPTIONS]`, summary, table(rows)].join('\n\n');
}
