// Runs every property test that uses fuzzRuns, for much longer and from a new seed.
import { spawnSync } from 'node:child_process';
import { randomInt } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));
const { FUZZ_SEED = String(randomInt(2 ** 31)), FUZZ_SCALE = '30' } = process.env;

const testFolders = readdirSync('packages', { withFileTypes: true })
  .filter((entry) => entry.isDirectory() && readdirSync(`packages/${entry.name}`).includes('test'))
  .map(({ name }) => `packages/${name}/test`);
const files = ['tests', ...testFolders]
  .flatMap((folder) => readdirSync(folder).map((name) => `${folder}/${name}`))
  .filter((file) => file.endsWith('.test.ts') && readFileSync(file, 'utf8').includes('fuzzRuns('));

console.log(`To repeat this run: FUZZ_SEED=${FUZZ_SEED} FUZZ_SCALE=${FUZZ_SCALE} npm run fuzz`);
const { status, error } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', '--testTimeout=0', ...files],
  { env: { ...process.env, FUZZ_SEED, FUZZ_SCALE }, stdio: 'inherit' },
);
if (error) throw error;
process.exit(status ?? 1);
