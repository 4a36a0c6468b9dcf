import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { TybatisError, UniqueViolationError } from '@tybatis/core';
import { build } from 'esbuild';
import { expect, it } from 'vitest';

const packages = fileURLToPath(new URL('../packages', import.meta.url));

it('keeps the names of the errors of every package in a minified bundle', async () => {
  const exported = [];
  for (const name of readdirSync(packages)) {
    const entry = `${packages}/${name}/src/index.ts`;
    for (const [key, value] of Object.entries(await import(entry)))
      if (value === TybatisError || value?.prototype instanceof Error) exported.push({ key, entry });
  }
  const names = exported.map(({ key }) => key);
  expect(names).toEqual(expect.arrayContaining(['TybatisError', 'StaleVersionError', 'MissingTenantError']));

  const contents = `${exported.map(({ key, entry }) => `import { ${key} } from ${JSON.stringify(entry)};`).join('')}
    const errors = [${names}].map((type) => new type('no'));
    console.log(JSON.stringify(errors.map((error) => [error.name, error.constructor.name, error.stack.split(':')[0]])));`;
  const { outputFiles } = await build({
    stdin: { contents, resolveDir: packages },
    alias: Object.fromEntries(readdirSync(packages).map((name) => [`@tybatis/${name}`, `./${name}/src/index.ts`])),
    absWorkingDir: packages,
    bundle: true,
    minify: true,
    platform: 'node',
    target: 'node20',
    write: false,
  });
  const printed = execFileSync(process.execPath, { input: outputFiles[0].text, encoding: 'utf8' });
  expect(JSON.parse(printed)).toEqual(names.map((name) => [name, name, name]));
});

it("names an application's subclass after itself", () => {
  class TakenLoginError extends UniqueViolationError {}
  expect(new TakenLoginError('no').name).toBe('TakenLoginError');
});
