// Follows docs/installing.md in projects outside the checkout, lints the tarballs, and rehearses publishing.
// The git install takes HEAD. The checks run side by side, and names choose some.
//   node scripts/check-install.mjs [from-git] [from-tarballs] [publishing]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import { packSqliteBinary } from './support/consumer-environment.mjs';
import { buildSqlite } from './support/tasks.mjs';
import { root, run } from './support/workspace.mjs';

const folder = join(root, 'scripts', 'install-checks');
const all = readdirSync(folder).map((file) => basename(file, '.mjs'));
const chosen = process.argv.length > 2 ? process.argv.slice(2) : all;
if (!chosen.every((name) => all.includes(name))) {
  console.error(`The checks are ${all.join(', ')}.`);
  process.exit(1);
}

const scratch = mkdtempSync(join(tmpdir(), 'tybatis-install-'));
process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));

async function check(name) {
  const child = spawn(process.execPath, [join(folder, `${name}.mjs`), scratch], { stdio: 'inherit' });
  const [status] = await once(child, 'exit');
  console.log(`${name}: ${status === 0 ? 'ok' : 'FAILED'}`);
  if (status !== 0) process.exitCode = 1;
}

run('node', ['scripts/tarballs.mjs', scratch]);
buildSqlite();
packSqliteBinary(scratch);
await Promise.all([...new Set(chosen)].map(check));
