import { ConfigurationError } from '@tybatis/core';
import type { JavaProject, Place, Resource } from '../java/model.js';
import type { Report } from '../report.js';
import { Config, type Entry, splitList } from './config.js';
import { readDocuments } from './config-files.js';

/** A module with an `application` or a `bootstrap` file. */
export interface BootApplication {
  readonly module: string;
  readonly config: Config;
  readonly profiles: readonly string[];
  readonly place: Place;
}

const CONFIG_FILE = /^(config\/)?(bootstrap|application)(?:-([^/]+))?\.(?:ya?ml|(properties))$/;
const CONDITIONS = ['spring.config.activate.on-profile', 'spring.profiles'];

const profileOf = ({ classPath }: Resource): string | undefined => CONFIG_FILE.exec(classPath)?.[3];

/** Later files win. */
function rankOf({ file, classPath }: Resource): number {
  const [, inFolder, name, , isProperties] = CONFIG_FILE.exec(classPath) ?? [];
  // Folders such as src/main/docker hold files for a deployment.
  const isUsual = !/(?:^|\/)src\/main\/(?!resources)/.test(file);
  return (isUsual ? 8 : 0) + (name === 'application' ? 4 : 0) + (inFolder ? 2 : 0) + (isProperties ? 1 : 0);
}

/** Whether an expression such as `dev | (test & !cloud)` holds. */
function holds(expression: string, profiles: readonly string[]): boolean {
  const tokens = expression.match(/[!&|,()]|[^\s!&|,()]+/g) ?? [];
  function operand(): boolean {
    const token = tokens.shift();
    return token === '!' ? !operand() : token === '(' ? sequence() : profiles.includes(token ?? '');
  }
  function sequence(): boolean {
    let value = operand();
    for (let operator = tokens.shift(); operator && operator !== ')'; operator = tokens.shift()) {
      const next = operand();
      value = operator === '&' ? value && next : value || next;
    }
    return value;
  }
  return sequence();
}

/** The applications of a project. `asked` replaces the profiles that they make active. */
export function readBootApplications(
  project: JavaProject,
  asked: readonly string[] | undefined,
  report: Report,
): BootApplication[] {
  const files = project.resources.filter(({ classPath }) => CONFIG_FILE.test(classPath));
  files.sort((a, b) => rankOf(a) - rankOf(b));
  const modules = [...new Set(files.filter((file) => !profileOf(file)).map(({ module }) => module))];
  if (modules.length === 0 && files[0]) modules.push(files[0].module);
  const known = new Set(['default', ...files.map(profileOf)]);
  const read = new Map<Resource, Entry[][]>();

  function entriesOf(resource: Resource, profiles: readonly string[], within: Resource[] = []): Entry[] {
    const documents = read.get(resource) ?? readDocuments(project, resource, asked ?? [], report);
    read.set(resource, documents);
    return documents.flatMap((entries) => {
      const own = new Config(entries);
      const condition = own.get(...CONDITIONS)?.value;
      for (const name of condition?.split(/[\s!&|,()]+/) ?? []) known.add(name);
      if (condition && !holds(condition, profiles)) return [];
      const imported = splitList(own.get('spring.config.import')?.value).flatMap((location) => {
        const path = location.replace(/^(?:optional:)?(?:classpath\*?:)?\/?/, '');
        const found = project.resources.filter(({ classPath }) => classPath === path);
        const file = found.find(({ module }) => module === resource.module) ?? found[0];
        return file && !within.includes(file) ? entriesOf(file, profiles, [...within, resource]) : [];
      });
      return [...entries, ...imported];
    });
  }

  function applicationOf(module: string): BootApplication {
    const own = files.filter((file) => file.module === module);
    const bases = own.filter((file) => !profileOf(file));
    const configFor = (profiles: readonly string[]): Config => {
      const specific = profiles.flatMap((profile) => {
        const all = files.filter((file) => profileOf(file) === profile);
        const mine = all.filter((file) => own.includes(file));
        return mine.length > 0 ? mine : all.filter((file) => !modules.includes(file.module));
      });
      return new Config([...bases, ...specific].flatMap((file) => entriesOf(file, profiles)));
    };
    const base = configFor([]);
    const names = (config: Config, key: string): string[] =>
      splitList(config.get(`spring.profiles.${key}`)?.value).filter((name) => !/[$@]/.test(name));
    for (const { key } of base.under('spring.profiles.group')) known.add(key);
    const active = asked?.length ? asked : names(base, 'active');
    const unset = base.get('spring.profiles.active');
    if (active.length === 0 && unset?.value)
      report.add('todo', 'Configuration', unset.place, 'The active profile is set outside the sources. Use --profile.');
    const fallback = base.raw('spring.profiles.default') ? names(base, 'default') : ['default'];
    const profiles = new Set<string>();
    const activate = (name: string): void => {
      if (profiles.has(name)) return;
      profiles.add(name);
      for (const member of names(base, `group.${name}`)) activate(member);
      for (const included of names(configFor([...profiles]), 'include')) activate(included);
    };
    for (const name of [...names(base, 'include'), ...(active.length > 0 ? active : fallback)]) activate(name);
    const place = { file: (bases.at(-1) ?? own[0])?.file ?? '', line: 1 };
    return { module, config: configFor([...profiles]), profiles: [...profiles], place };
  }

  const applications = modules.map(applicationOf);
  const unknown = asked?.find((name) => !known.has(name));
  if (unknown !== undefined) {
    const names = [...known].filter(Boolean).sort().join(', ');
    throw new ConfigurationError(`The project has no profile '${unknown}'. It has: ${names}.`);
  }
  return applications;
}
