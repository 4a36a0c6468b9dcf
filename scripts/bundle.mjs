// The root package's `prepare` script. npm installs only the root of a git URL, so this copies the built packages to
// bundle/node_modules, where the re-exports find them, and they each other. `bundleDependencies` would take every
// database client along.
import { cpSync, rmSync } from 'node:fs';
import { join, sep } from 'node:path';
import { buildPackages, readyForPacking } from './support/packing.mjs';
import { bundledNames, manifestOf, root } from './support/workspace.mjs';

const copies = join(root, 'bundle', 'node_modules');
rmSync(copies, { recursive: true, force: true });

// `prepare` also runs on `npm ci` and `npx tybatis` in a checkout, where copies would hide the workspaces and go stale.
const isInCheckout = join(process.env.INIT_CWD ?? root, sep).startsWith(root);
const isPacking = !isInCheckout || process.env.npm_command === 'pack';

if (isPacking && !process.argv.includes('--remove')) {
  buildPackages();
  for (const name of bundledNames) {
    const folder = join(root, 'packages', name);
    readyForPacking(folder);
    for (const file of ['package.json', ...manifestOf(folder).files.filter((entry) => entry !== 'bin')]) {
      cpSync(join(folder, file), join(copies, '@tybatis', name, file), { recursive: true });
    }
  }
}
