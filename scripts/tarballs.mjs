// Packs every package, after one build.
//   node scripts/tarballs.mjs [FOLDER]
import { mkdirSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readyAllForPacking } from './support/packing.mjs';
import { root, run } from './support/workspace.mjs';

const destination = resolve(process.argv[2] ?? join(root, 'tarballs'));
readyAllForPacking();
mkdirSync(destination, { recursive: true });
run('npm', ['pack', '--workspace=packages', '--ignore-scripts', '--loglevel=warn', '--pack-destination', destination]);
