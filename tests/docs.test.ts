// Checks the code samples of the README and docs/. Each page is a folder of its own, and a block's first line says what it is:
//   ```ts              compiled under strict
//   ```ts run          compiled and run; a ```text output block after it is what it must print
//   ```sh run          `tybatis` commands, run before the page is compiled; they may fail only where a ```text output block follows
//   ```xml             loaded: a config, a mapper, the children of a mapper, or the body of a statement
//   ```LANG file=NAME  written under that name, for the page's other blocks to use
//   ```json file=tsconfig.json   its compilerOptions are added to those that the page is compiled with
// A ```ts or ```js block may import only what the reader has: `node:` modules, relative files, the root package's exports, and the
// packages of an `npm install` in the README or on the same page.
// The tutorial is followed step by step in tutorial.test.ts instead, which also runs its commands:
//   ```sh              each line is run; a ```text output block after it is what they must print
//   ```sh background   is left running; a later ```text background-output block is what it must have printed by then
import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { defaultSettings } from '../packages/core/src/model/settings.js';
import { configGrammar, mapperGrammar, scriptGrammar } from '../packages/xml/src/document/grammar.js';
import { folderWith, linkTybatis } from './support/files.js';
import { blocksOf, packageOf, packagesInstalledBy, read, root } from './support/manual.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(root, 'docs'))
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
];

const ourExports = Object.keys(JSON.parse(read('package.json')).exports).map((path) => `tybatis${path.slice(1)}`);

/** What the page's samples import, and a reader lacks after its installs and the README's. */
function missingImports(text: string, readme = read('README.md')): string[] {
  const installed = packagesInstalledBy(`${readme}\n${text}`);
  const isThere = (specifier: string) =>
    packageOf(specifier) === 'tybatis'
      ? ourExports.includes(specifier)
      : /^(node:|\.\.?\/)/.test(specifier) || installed.includes(packageOf(specifier));
  return blocksOf(text)
    .filter(({ language }) => /^([cm]?[jt]sx?|javascript|typescript)$/.test(language))
    .flatMap(({ code }) => [...code.matchAll(/(?<![.\w'"])(?:(?:from|import) +|(?:import|require)\()(['"])(.+?)\1/g)])
    .map(([, , specifier]) => specifier)
    .filter((specifier) => !isThere(specifier));
}

function anchorsOf(page: string): string[] {
  return [...read(page).matchAll(/^#+ (.+)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );
}

/** The config file that loads an XML sample. */
function configFor({ code, name }, folder: string): string {
  const body = code.replace(/^(\s*<[?!][^>]*>)+/, '').trim();
  if (body.startsWith('<configuration')) return name;
  let config = body;
  if (!/^<(plugins|settings|typeAliases|typeHandlers|environments)\b/.test(body)) {
    const isStatementBody = !/^<(mapper|select|insert|update|delete|sql|resultMap|cache)\b/.test(body);
    const children = isStatementBody ? `<select id="sample">${body}</select>` : body;
    if (!body.startsWith('<mapper'))
      writeFileSync(join(folder, name), `<mapper namespace="sample">${children}</mapper>`);
    config = `<mappers><mapper resource="${name}"/></mappers>`;
  }
  const file = `config-${basename(name)}`;
  writeFileSync(join(folder, file), `<configuration>${config}</configuration>`);
  return file;
}

describe.each(pages)('%s', (page) => {
  const text = read(page);
  const blocks = blocksOf(text);

  it('links to files that exist', () => {
    const links = [...text.matchAll(/\]\((?!https?:|#)([^)#]+)/g)].map(([, target]) => target);
    expect(links.filter((target) => !existsSync(join(root, dirname(page), target)))).toEqual([]);
  });

  it('links to headings that exist', () => {
    const links = [...text.matchAll(/\]\((?!https?:)([^)#]*)#([^)]+)\)/g)];
    const broken = links.filter(
      ([, file, anchor]) => !anchorsOf(file ? join(dirname(page), file) : page).includes(anchor),
    );
    expect(broken.map(([link]) => link)).toEqual([]);
  });

  it('imports only what its reader has installed', () => {
    expect(missingImports(text)).toEqual([]);
  });

  if (page === 'docs/tutorial.md') return;
  if (!blocks.some(({ language, flags }) => language === 'ts' || language === 'xml' || flags === 'run')) return;

  it('has samples that compile, load and run', () => {
    const tsconfig = {
      extends: join(root, 'tsconfig.base.json'),
      compilerOptions: { rootDir: '.', outDir: '.', noUnusedLocals: false, declaration: false },
      include: ['**/*.ts', '**/*.mts'],
      exclude: ['node_modules'],
    };
    const files = Object.fromEntries(blocks.map(({ name, code }) => [name, code]));
    Object.assign(tsconfig.compilerOptions, JSON.parse(files['tsconfig.json'] ?? '{}').compilerOptions);
    const folder = folderWith(
      { 'package.json': '{"type":"module"}', ...files, 'tsconfig.json': JSON.stringify(tsconfig) },
      join(root, '.samples'),
    );
    linkTybatis(folder);
    const node = (...args: string[]) => execFileSync(process.execPath, args, { cwd: folder, encoding: 'utf8' });
    const outputAfter = (i: number) => (blocks[i + 1]?.flags === 'output' ? blocks[i + 1].code : undefined);

    for (const [i, { language, flags, code }] of blocks.entries()) {
      if (language !== 'sh' || flags !== 'run') continue;
      const script = `exec 2>&1\n${code.replaceAll('npx tybatis', `"${process.execPath}" node_modules/tybatis/bundle/bin.js`)}`;
      const env = { ...process.env, FORCE_COLOR: '0' };
      const { stdout, status } = spawnSync('sh', ['-ec', script], { cwd: folder, encoding: 'utf8', env });
      if (outputAfter(i) === undefined) expect(status, stdout).toBe(0);
      else expect(stdout).toBe(outputAfter(i));
    }
    if (blocks.some(({ language }) => language === 'ts')) {
      const { stdout, status } = spawnSync('npx', ['tsc', '-p', folder], { cwd: root, encoding: 'utf8' });
      expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
    }
    const configs = blocks.filter(({ language }) => language === 'xml').map((block) => configFor(block, folder));
    const load = `import { SqlSessionFactoryBuilder } from 'tybatis/xml';
      const logger = { warn: (_, message) => console.log(message) };
      for (const file of process.argv.slice(1)) await (await new SqlSessionFactoryBuilder().build(file, { logger })).close();`;
    expect(node('--input-type=module', '-e', load, ...configs)).toBe('');

    for (const [i, { language, flags, name }] of blocks.entries()) {
      if (language === 'sh' || !/\brun\b/.test(flags)) continue;
      const output = node(name.replace(/\.(m?)ts$/, '.$1js'));
      if (outputAfter(i) !== undefined) expect(output).toBe(outputAfter(i));
    }
  });
});

it('tells the imports that a reader has from those that they lack', () => {
  const page = [
    'Run `npm install --save-dev @scope/tool@2` first.',
    '```ts',
    "import { a } from 'tybatis'; import b from 'tybatis/xml'; import 'node:fs'; import c from './c.js';",
    "import d from 'pg/lib/d.js'; import e from '@scope/tool'; Buffer.from('text');",
    "import {\n  f,\n} from '@tybatis/core'; export * from 'tybatis/core'; import 'fs';",
    '```',
    '```js',
    'require("@scope/other"); await import(\'first\');',
    '```',
  ].join('\n');
  expect(missingImports(page, 'npm install git+file:///path/to/tybatis pg@8  # not first')).toEqual([
    '@tybatis/core',
    'tybatis/core',
    'fs',
    '@scope/other',
    'first',
  ]);
});

it('the README links to every page', () => {
  expect(pages.filter((page) => page !== 'README.md' && !read('README.md').includes(`](${page})`))).toEqual([]);
});

describe('the table of docs/from-mybatis.md', () => {
  function namesOf(kind: string): string[] {
    const rows = [...read('docs/from-mybatis.md').matchAll(new RegExp(`^\\| ${kind} \\|([^|]+)`, 'gm'))];
    return rows.flatMap(([, cell]) => cell.match(/[\w-]+/g) ?? []);
  }

  it('names every element', () => {
    const elements = [configGrammar, mapperGrammar, scriptGrammar].flatMap(({ rules }) => [...rules.keys()]);
    expect(new Set([...namesOf('config'), ...namesOf('mapper')])).toEqual(new Set(elements));
  });

  it("names each of MyBatis's settings, and leaves only ours to docs/settings.md", () => {
    // The settings without a meaning are not exported, so their names come from the source.
    const ignored =
      /WITHOUT_MEANING.*\{\n([^}]+)/.exec(read('packages/core/src/model/settings.ts'))?.[1].match(/\w+(?=:)/g) ?? [];
    const ours = /## Only in Tybatis(.*?)\n## /s.exec(read('docs/settings.md'))?.[1].match(/(?<=^\| `)\w+/gm) ?? [];
    expect(namesOf('setting')).toHaveLength(32);
    expect([...namesOf('setting'), ...ours].sort()).toEqual([...Object.keys(defaultSettings()), ...ignored].sort());
  });
});
