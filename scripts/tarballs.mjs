// Packs every package, after one build.
//   node scripts/tarballs.mjs [FOLDER]
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { buildPackages, readyForPacking } from './support/packing.mjs';
import { packageNames, root, run } from './support/workspace.mjs';

const destination = resolve(process.argv[2] ?? join(root, 'tarballs'));
buildPackages();
for (const name of packageNames) readyForPacking(join(root, 'packages', name));
mkdirSync(destination, { recursive: true });
run('npm', ['pack', '--workspace=packages', '--ignore-scripts', '--loglevel=warn', '--pack-destination', destination]);
