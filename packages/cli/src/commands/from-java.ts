import { join } from 'node:path';
import type { Converted, ConvertOptions, Finding } from '@tybatis/from-java';
import { CannotRun, type Command } from '../command.js';
import { importName, isInstalledFromGit } from '../import-name.js';
import type { Terminal } from '../terminal.js';

const MISSING = /^Cannot find (package|module) '(@tybatis\/from-java|web-tree-sitter|tree-sitter-java)\b/;
const PARSER = 'npm install --save-dev web-tree-sitter@0.27 tree-sitter-java@0.23';
const TARBALL = 'npm install --save-dev /path/to/tybatis/tarballs/tybatis-from-java-0*.tgz';
const FAULTS_SHOWN = 50;

/** The converter and its parser are optional, so they are loaded only here. */
async function convert(options: ConvertOptions): Promise<Converted> {
  try {
    const { convertJavaProject } = await import('@tybatis/from-java');
    return await convertJavaProject(options);
  } catch (error) {
    if (!(error instanceof Error && MISSING.test(error.message))) throw error;
    throw new CannotRun(
      isInstalledFromGit || !error.message.includes("'@tybatis/")
        ? `from-java needs a Java parser. Install it: ${PARSER}`
        : `from-java needs @tybatis/from-java. Install it from your clone's tarballs: ${TARBALL}`,
    );
  }
}

/** Text from the sources must not steer the terminal. */
const printable = (text: string): string => text.replace(/\p{Cc}+/gu, ' ');
const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? '' : 's'}`;

function summarize({ files, reportFile, counts, findings }: Converted, out: string, terminal: Terminal): void {
  const of = (severity: Finding['severity']) => findings.filter((finding) => finding.severity === severity);
  const faults = of('fault');
  for (const { file, line, message } of faults.slice(0, FAULTS_SHOWN))
    terminal.print(`${terminal.paint('red', 'fault')} ${printable(`${file}:${line}: ${message}`)}`);
  if (faults.length > FAULTS_SHOWN) terminal.print(`The report lists ${faults.length - FAULTS_SHOWN} more.`);
  if (faults.length > 0) terminal.print();

  terminal.print(`${terminal.paint('green', 'wrote')} ${counted(files.length, 'file')} to ${out}`);
  for (const [what, count] of Object.entries(counts)) terminal.print(`${String(count).padStart(7)}  ${what}`);
  const left = `${of('todo').length} left to do by hand, ${counted(of('note').length, 'note')}`;
  terminal.print(`\n${counted(faults.length, 'fault')}, ${left}. See ${join(out, reportFile)}`);
}

export const fromJava: Command = {
  usage: 'from-java PROJECT --out DIR',
  summary: "Converts a Java project's mappers, classes and configuration to TypeScript",
  options: {
    out: { value: 'DIR', help: 'The folder to write to' },
    profile: {
      value: 'NAME',
      isRepeated: true,
      help: "A Spring profile, in place of the project's active ones. Repeat it, or list several with commas",
    },
    force: { help: 'Overwrites files that exist in DIR' },
  },
  arity: [1, 1],

  async run({ positionals: [project = ''], options, terminal }) {
    const { out, profile, force } = options;
    if (typeof out !== 'string' || out === '') throw new CannotRun('Name the folder to write to: --out DIR');
    const profiles = Array.isArray(profile) ? profile.join().match(/[^,\s]+/g) : undefined;
    if (profiles === null) throw new CannotRun('--profile needs a name.');

    const converted = await convert({
      project,
      out,
      force: force === true,
      ...(profiles && { profiles }),
      importName: (name) => importName(name, out),
      onProgress(done, total, file) {
        terminal.progress(done, total, printable(file));
        terminal.milestone(done, total, 'Java files read');
      },
    });
    summarize(converted, out, terminal);
    terminal.json({ out, ...converted });
    return 0;
  },
};
