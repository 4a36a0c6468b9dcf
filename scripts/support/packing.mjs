import { copyFileSync, existsSync, readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { root, run } from './workspace.mjs';

export function buildPackages() {
  run('node', ['scripts/turbo.mjs', 'build', '--filter=@tybatis/*']);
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
