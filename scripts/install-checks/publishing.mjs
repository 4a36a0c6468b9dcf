import { tarballIn } from '../support/packing.mjs';
import { packageNames, run } from '../support/workspace.mjs';

const scratch = process.argv[2];
for (const tarball of packageNames.map((name) => tarballIn(scratch, name))) {
  run('node_modules/.bin/publint', ['--strict', tarball]);
  run('node_modules/.bin/attw', ['--profile', 'esm-only', '--format', 'ascii', '--no-summary', tarball]);
}
run('node', ['scripts/publish.mjs', '--dry-run']);
