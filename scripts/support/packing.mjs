import { copyFileSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { installDependencies, runTurbo } from './tasks.mjs';
import { manifestOf, packageNames, root } from './workspace.mjs';

export function buildPackages() {
  installDependencies();
  runTurbo(['build', '--filter=@tybatis/*']);
}

/** Gives a built package the licence, and removes what tsc left behind of sources that are gone. */
export function readyForPacking(folder) {
  copyFileSync(join(root, 'LICENSE'), join(folder, 'LICENSE'));
  for (const file of readdirSync(join(folder, 'dist'), { recursive: true })) {
    if (!existsSync(join(folder, 'src', file.replace(/\.(?:d\.ts|js)$/, '.ts')))) {
      rmSync(join(folder, 'dist', file), { recursive: true, force: true });
    }
  }
}

/** After this, `npm pack` and `npm publish` need not run each package's `prepack`. */
export function readyAllForPacking() {
  buildPackages();
  for (const name of packageNames) readyForPacking(join(root, 'packages', name));
}

export function tarballIn(folder, name) {
  return join(folder, `tybatis-${name}-${manifestOf(join(root, 'packages', name)).version}.tgz`);
}
