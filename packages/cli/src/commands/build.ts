import { existsSync, mkdirSync, readFileSync, realpathSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { collectProject } from '@tybatis/xml';
import { BUILD_HEADER, builtDeclaration, builtModule } from '../build/built-module.js';
import { CannotRun, type Command, type Invocation } from '../command.js';
import { configFileOf, loadEnvironment, PROJECT_OPTIONS, propertiesOf } from '../project.js';

/** Every combination of the values that were given, as a name may be given several. */
function propertySetsOf(invocation: Invocation): Record<string, string>[] {
  const values = new Map<string, string[]>();
  for (const text of (invocation.options.property ?? []) as string[]) {
    for (const [name, value] of Object.entries(propertiesOf({ ...invocation, options: { property: [text] } }))) {
      values.set(name, [...(values.get(name) ?? []), value]);
    }
  }
  let sets: Record<string, string>[] = [{}];
  for (const [name, all] of values) sets = sets.flatMap((set) => all.map((value) => ({ ...set, [name]: value })));
  return sets;
}

/** Imports are followed from where a file really is. */
function realPathOf(path: string): string {
  return existsSync(path) ? realpathSync(path) : join(realPathOf(dirname(path)), basename(path));
}

function isStale(file: string, text: string): boolean {
  if (!existsSync(file)) return true;
  // Git may have changed the line ends.
  const old = statSync(file).isFile() ? readFileSync(file, 'utf8').replaceAll('\r\n', '\n') : undefined;
  if (old === '' || old?.startsWith(`${BUILD_HEADER}\n`)) return old !== text;
  throw new CannotRun(`${file} was not written by this command, so it is not replaced. Choose another --out.`);
}

function write(file: string, text: string): void {
  try {
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, text);
  } catch (error) {
    throw new CannotRun(`${file} cannot be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}

export const build: Command = {
  usage: 'build --out FILE',
  summary: 'Writes the config and its mappers as one module, for a bundler',
  options: {
    out: { value: 'FILE', help: 'The .js or .mjs file to write. Its types go beside it.' },
    check: { help: 'Writes nothing, and fails if the files are stale' },
    ...PROJECT_OPTIONS,
    environment: { value: 'ID', help: "Includes this environment's driver and no other's" },
    property: {
      value: 'NAME=VALUE',
      help: 'A property that chooses a file or a module; may be repeated, for one name too. Its value is not embedded.',
      isRepeated: true,
    },
  },
  arity: [0, 0],

  async run(invocation) {
    const { options, terminal } = invocation;
    const { out } = options;
    if (typeof out !== 'string' || !/\.m?js$/.test(out)) {
      throw new CannotRun(
        'Name the module to write, ending in .js or .mjs: --out FILE. Its types are written beside it.',
      );
    }
    loadEnvironment(invocation);
    const { project, warnings } = await collectProject(configFileOf(invocation), {
      environment: options.environment as string | undefined,
      propertySets: propertySetsOf(invocation),
    });
    for (const warning of terminal.isJson ? [] : warnings) terminal.complain('warning', warning);

    const path = realPathOf(resolve(out));
    const files = [
      { file: out, text: builtModule(project, path) },
      { file: out.replace(/\.(m?)js$/, '.d.$1ts'), text: builtDeclaration(path) },
    ].filter(({ file, text }) => isStale(file, text));
    const names = files.map(({ file }) => file);
    if (!options.check) for (const { file, text } of files) write(file, text);

    const verdict = options.check ? terminal.paint('red', 'stale') : terminal.paint('green', 'wrote');
    for (const file of names) terminal.print(`${verdict} ${file}`);
    if (names.length === 0) terminal.print(`${out} is up to date.`);
    else if (options.check) terminal.print('Run `tybatis build` without --check.');
    const packages = project.modules.flatMap(({ specifier }) => specifier ?? []);
    if (packages.length > 0) terminal.print(`It imports ${packages.join(', ')}.`);
    for (const { file, values, withheld } of project.properties) {
      if (values.length > 0) terminal.print(`Embedded from ${file}: ${values.map(([name]) => name).join(', ')}.`);
      if (withheld.length === 0) continue;
      terminal.print(
        `Left out of ${file} as secret, to be given at the call: ${withheld.map(({ name }) => name).join(', ')}.`,
      );
    }
    const withheld = project.properties.flatMap((each) => each.withheld.map(({ name }) => name));
    terminal.json({ written: options.check ? [] : names, stale: options.check ? names : [], withheld, warnings });
    return options.check && names.length > 0 ? 1 : 0;
  },
};
