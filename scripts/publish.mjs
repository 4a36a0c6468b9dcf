// Publishes the packages, each after those that it needs. Names choose some, to go on after a failure.
//   node scripts/publish.mjs [--dry-run] [NAME...]
import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { readyAllForPacking } from './support/packing.mjs';
import { manifestOf, packageNames, root } from './support/workspace.mjs';

function stop(message) {
  console.error(message);
  process.exit(1);
}

function inDependencyOrder() {
  const ordered = new Set();
  const add = (name) => {
    const { dependencies, peerDependencies } = manifestOf(join(root, 'packages', name));
    const needs = { ...dependencies, ...peerDependencies };
    for (const other of packageNames) if (`@tybatis/${other}` in needs) add(other);
    ordered.add(name);
  };
  for (const name of packageNames) add(name);
  return [...ordered];
}

function requireRelease() {
  if (readdirSync(join(root, '.changeset')).some((file) => file.endsWith('.md'))) {
    stop('Nothing was published, because changesets are waiting. Run `npm run version-packages`, and commit.');
  }
  if (execFileSync('git', ['status', '--porcelain'], { cwd: root }).length > 0) {
    stop('Nothing was published, because some changes are not committed.');
  }
}

const { values, positionals } = parseArgs({ options: { 'dry-run': { type: 'boolean' } }, allowPositionals: true });
const isDryRun = values['dry-run'];
const unknown = positionals.find((name) => !packageNames.includes(name));
if (unknown) stop(`There is no package '${unknown}'. The packages are ${packageNames.join(', ')}.`);
if (!isDryRun) requireRelease();

readyAllForPacking();
const names = inDependencyOrder().filter((name) => positionals.length === 0 || positionals.includes(name));
const flags = isDryRun ? ['--dry-run', '--offline', '--loglevel=error'] : [];
if (isDryRun) console.log('A dry run: nothing is sent.');
for (const [index, name] of names.entries()) {
  // With the terminal, since npm may ask for a one-time password.
  const options = { cwd: root, stdio: 'inherit', shell: process.platform === 'win32' };
  const { status } = spawnSync(
    'npm',
    ['publish', `--workspace=packages/${name}`, '--ignore-scripts', ...flags],
    options,
  );
  if (status !== 0) {
    const script = isDryRun ? 'check-publish' : 'publish-packages';
    stop(`@tybatis/${name} failed. To go on from it: npm run ${script} -- ${names.slice(index).join(' ')}`);
  }
}
