import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';

const root = fileURLToPath(new URL('../../..', import.meta.url));
const source = readFileSync(new URL('fixtures/type-errors.ts', import.meta.url), 'utf8');

// The compiler reads the built declarations, as a user's does.
it.each([
  ['standard decorators', {}],
  ['experimentalDecorators', { experimentalDecorators: true }],
  ['exactOptionalPropertyTypes', { exactOptionalPropertyTypes: true }],
])('with %s, wrong types are compile errors, and nothing else is', (_name, compilerOptions) => {
  const tsconfig = JSON.stringify({ extends: '../../tsconfig.base.json', compilerOptions });
  const folder = folderWith({ 'src/type-errors.ts': source, 'tsconfig.json': tsconfig }, join(root, '.samples'));
  const { stdout, status } = spawnSync('npx', ['tsc', '-p', folder], { cwd: root, encoding: 'utf8' });
  expect({ stdout, status }).toEqual({ stdout: '', status: 0 });
});
