import assert from 'node:assert/strict';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkBundles } from '../support/check-bundles.mjs';
import { Consumer } from '../support/consumer.mjs';
import { withSqliteBinary } from '../support/consumer-environment.mjs';
import { assertHasOnly, fromJava, runCrud, runFromJava, runStarter } from '../support/consumer-uses.mjs';
import { tarballIn } from '../support/packing.mjs';
import { bundledNames } from '../support/workspace.mjs';

const scratch = process.argv[2];
const project = new Consumer(join(scratch, 'from-tarballs'), withSqliteBinary(scratch));
const install = (names) => project.run('npm', 'install', ...names.map((name) => tarballIn(scratch, name)));

install(['sql', 'core', 'xml', 'driver-sqlite', 'cli']);
assertHasOnly(project, ['better-sqlite3']);
runStarter(project);
assert.throws(() => fromJava(project, 'converted'), /needs @tybatis\/from-java/);

install(bundledNames);
project.loadAll(bundledNames);
runCrud(project);
runFromJava(project);
await checkBundles(project);
for (const name of bundledNames) {
  const files = readdirSync(join(project.folder, 'node_modules', '@tybatis', name));
  assert.ok(files.includes('LICENSE') && files.includes('README.md'), `${name} holds only ${files}.`);
}
