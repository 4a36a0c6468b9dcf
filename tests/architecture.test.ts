import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';

const packagesFolder = fileURLToPath(new URL('../packages', import.meta.url));
const base = ['core', 'sql'];

/** The packages that each package may import. */
const LAYERS: Record<string, string[]> = {
  sql: [],
  core: ['sql'],
  xml: base,
  'driver-sqlite': base,
  'driver-pg': base,
  'driver-mysql': base,
  'driver-suite': base,
  'plugin-pagination': base,
  'plugin-sql-rewrite': base,
  'plugin-otel': base,
  'cache-redis': base,
  crud: [...base, 'plugin-pagination'],
  'from-java': [...base, 'xml'],
  cli: [...base, 'xml', 'crud', 'from-java'],
  nestjs: [...base, 'xml'],
};
/** Core's folders, from the top. Each imports only from the floors below its own, types included. */
const FLOORS = [
  ['index.ts'],
  ['config'],
  ['session', 'linking'],
  ['executor', 'binding'],
  ['cache', 'plugin'],
  ['scripting', 'results', 'transaction'],
  ['expression', 'types', 'pool', 'logging'],
  ['model'],
  ['driver'],
  ['support'],
  ['errors'],
];
/** Types that name each other are at home in a few files. More is a tangle. */
const LARGEST_CIRCLE = 4;
const FOREIGN_TO_CORE = /sqlite|^pg\b|postgres|mysql|mariadb|xml|redis|opentelemetry|nestjs|driver-|plugin-/;

const STATIC_IMPORT = /^(?:import|export)\s+(type\s)?(?:[\w\s{},*$]*?\bfrom\s+)?'([^']+)'/gm;
const DYNAMIC_IMPORT = /\b(?:import|require)\('([^']+)'\)/g;

/** Under `verbatimModuleSyntax`, only `import type` and `export type` leave no import behind. */
function importsIn(source: string) {
  return [
    ...[...source.matchAll(STATIC_IMPORT)].map(([, type, specifier]) => ({ specifier, loadsFirst: !type })),
    ...[...source.matchAll(DYNAMIC_IMPORT)].map(([, specifier]) => ({ specifier, loadsFirst: false })),
  ];
}

/** The sets of files in which each reaches every other. */
function circlesIn(imports: { file: string; target: string }[]): string[][] {
  const graph = new Map<string, string[]>();
  for (const { file, target } of imports) graph.set(file, [...(graph.get(file) ?? []), target]);
  const reach = new Map<string, Set<string>>();
  for (const [file, targets] of graph) {
    const reached = new Set(targets);
    for (const each of reached) for (const next of graph.get(each) ?? []) reached.add(next);
    reach.set(file, reached);
  }
  const circles = [...reach].map(([file, reached]) =>
    [...reached].filter((other) => reach.get(other)?.has(file)).sort(),
  );
  return [...new Map(circles.map((circle) => [circle.join(), circle])).values()].filter(({ length }) => length > 0);
}

function goesAgainstTheFloors({ file, target }: { file: string; target: string }): boolean {
  const [from, to] = [file, target].map((path) => path.split(sep)[0]);
  const [upper, lower] = [from, to].map((folder) => FLOORS.findIndex((floor) => floor.includes(folder)));
  return upper === -1 || (from !== to && upper >= lower);
}

function packageOf(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

const names = readdirSync(packagesFolder).filter((name) => existsSync(join(packagesFolder, name, 'package.json')));

describe.each(names)('packages/%s', (name) => {
  const manifest = JSON.parse(readFileSync(join(packagesFolder, name, 'package.json'), 'utf8'));
  const declared = Object.keys({
    ...manifest.dependencies,
    ...manifest.optionalDependencies,
    ...manifest.peerDependencies,
  });
  const sources = join(packagesFolder, name, 'src');
  const imports = readdirSync(sources, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith('.ts'))
    .flatMap((file) => importsIn(readFileSync(join(sources, file), 'utf8')).map((found) => ({ file, ...found })));
  const internal = imports
    .filter(({ specifier }) => specifier.startsWith('.'))
    .map((found) => ({
      ...found,
      target: relative(sources, resolve(sources, dirname(found.file), found.specifier)).replace(/\.js$/, '.ts'),
    }));
  const external = imports.filter(({ specifier }) => !specifier.startsWith('.') && !isBuiltin(specifier));

  it('imports only the layers below it, through their entry points', () => {
    expect(LAYERS).toHaveProperty([name]);
    expect(imports.length).toBeGreaterThan(0);
    const allowed = LAYERS[name].map((lower) => `@tybatis/${lower}`);
    const used = [...external.map(({ specifier }) => specifier), ...declared];
    expect(used.filter((specifier) => /^@?tybatis\b/.test(specifier) && !allowed.includes(specifier))).toEqual([]);
    expect(
      internal.filter(({ target }) => target.startsWith(`..${sep}`) && target !== join('..', 'package.json')),
    ).toEqual([]);
  });

  it('declares everything that it imports', () => {
    expect(external.filter(({ specifier }) => !declared.includes(packageOf(specifier)))).toEqual([]);
  });

  it('has no import cycle at run time', () => {
    expect(circlesIn(internal.filter(({ loadsFirst }) => loadsFirst))).toEqual([]);
  });

  it('has no large circle of imports, types included', () => {
    expect(circlesIn(internal).filter(({ length }) => length > LARGEST_CIRCLE)).toEqual([]);
  });

  if (name === 'core') {
    it('imports only from lower floors', () => {
      expect(internal.filter(goesAgainstTheFloors)).toEqual([]);
    });
  }

  if (base.includes(name)) {
    it('knows no driver, XML library or plugin', () => {
      const used = [...imports.map(({ specifier }) => specifier).filter((path) => !path.startsWith('.')), ...declared];
      expect(used.filter((specifier) => FOREIGN_TO_CORE.test(specifier))).toEqual([]);
    });
  }
});

describe('the root package', () => {
  const read = (...path: string[]) => readFileSync(join(packagesFolder, ...path), 'utf8');
  const root = JSON.parse(read('../package.json'));
  const bundled = names.filter((name) => name !== 'driver-suite');
  // It crashes Node.js 20, so an application may choose it, but no package brings it.
  const ONLY_AS_PEERS = ['better-sqlite3@^13'];

  it.each(bundled)('re-exports %s', (name) => {
    const hasDefault = /\bdefault\s*[,}]|^export default/m.test(read(name, 'src/index.ts'));
    const from = `from '@tybatis/${name}';\n`;
    const expected = `export * ${from}${hasDefault ? `export { default } ${from}` : ''}`;
    expect(root.exports[name === 'core' ? '.' : `./${name}`]).toBe(`./bundle/${name}.js`);
    expect([read(`../bundle/${name}.js`), read(`../bundle/${name}.d.ts`)]).toEqual([expected, expected]);
  });

  it('asks for the libraries that they do, and no others', () => {
    const needs = ({ dependencies, optionalDependencies, peerDependencies }) =>
      Object.entries<string>({ ...dependencies, ...optionalDependencies, ...peerDependencies }).flatMap(
        ([name, ranges]) => ranges.split(' || ').map((range) => `${name}@${range}`),
      );
    const theirs = bundled.flatMap((name) => needs(JSON.parse(read(name, 'package.json'))));
    const expected = [...theirs.filter((need) => !need.startsWith('@tybatis/')), ...ONLY_AS_PEERS];
    expect(new Set(needs(root))).toEqual(new Set(expected));
  });
});

describe('the checks themselves', () => {
  it('see every form of import', () => {
    const source =
      "import {\n  a,\n  type B,\n} from 'a';\nimport type { C } from 'c';\nexport * from 'd';\nimport 'e';\nimport('f');";
    const found = importsIn(source).map(({ specifier, loadsFirst }) => `${specifier} ${loadsFirst}`);
    expect(found).toEqual(['a true', 'c false', 'd true', 'e true', 'f false']);
  });

  const importsOf = (...pairs: string[]) =>
    pairs.map((pair) => pair.replaceAll('/', sep).split('>')).map(([file, target]) => ({ file, target }));

  it('find each circle, whole', () => {
    const imports = importsOf('a>b', 'b>c', 'c>b', 'c>d', 'd>c', 'd>e', 'f>f');
    expect(circlesIn(imports)).toEqual([['b', 'c', 'd'], ['f']]);
  });

  it('refuse an import upwards, sideways, or of a folder with no floor', () => {
    const wrong = importsOf('model/a>types/b', 'cache/a>plugin/b', 'new/a>model/b', 'model/a>new/b');
    const right = importsOf('types/a>model/b', 'cache/a>cache/b');
    expect([...wrong, ...right].filter(goesAgainstTheFloors)).toEqual(wrong);
  });
});
