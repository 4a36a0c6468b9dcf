import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { API, SymbolFlags } from 'typescript/sync';
import { expect, onTestFinished, test } from 'vitest';

const folder = fileURLToPath(new URL('../packages', import.meta.url));
const packages = [...readdirSync(folder), 'xml/embedded'].sort();

function entryOf(name) {
  const [owner, ...subpath] = name.split('/');
  return [folder, owner, 'src', ...subpath, 'index.ts'].join('/');
}

/** The members of a class or interface, with those that it inherits from our own. */
function membersOf(checker, symbol) {
  const target = symbol.flags & SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  if (!(target.flags & (SymbolFlags.Class | SymbolFlags.Interface))) return [];
  return checker
    .getPropertiesOfType(checker.getDeclaredTypeOfSymbol(target))
    .filter(({ name, declarations }) => !name.includes('#') && !declarations[0]?.path.includes('node_modules'))
    .map(({ name }) => name.replace(/^__@(\w+)@.*$/, '[$1]'))
    .sort();
}

// Whatever is listed is promised. After a deliberate addition, run this file with `--update`.
test('the public exports are those listed', async () => {
  const api = new API({ cwd: folder });
  onTestFinished(() => api.close());
  const options = { paths: { '@tybatis/*': [entryOf('*')] } };
  const program = api.createProgram(packages.map(entryOf), options);
  const { checker } = program.getProject();

  const lines = [];
  for (const name of packages) {
    const values = await import(entryOf(name));
    const symbols = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(entryOf(name))));
    lines.push(`@tybatis/${name}`);
    for (const symbol of symbols.toSorted((a, b) => (a.name < b.name ? -1 : 1))) {
      const members = membersOf(checker, symbol);
      const kind = symbol.name in values ? '' : 'type ';
      lines.push(`  ${kind}${symbol.name}${members.length > 0 ? `: ${members.join(' ')}` : ''}`);
    }
  }
  await expect(`${lines.join('\n')}\n`).toMatchFileSnapshot('public-exports.txt');
});
