import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, it } from 'vitest';
import { folderWith } from './support/files.js';

const root = fileURLToPath(new URL('..', import.meta.url));

it("gives an application's tests the very modules that its XML names", () => {
  const folder = folderWith(
    {
      // Vitest leaves installed packages to Node, but not linked ones such as these.
      'vitest.config.js': 'export default { test: { server: { deps: { external: [/packages.[\\w-]+.dist/] } } } };',
      'config.xml': '<configuration><typeAliases><package name="./model"/></typeAliases></configuration>',
      'model/pet.ts': 'export class Pet { name?: string; }',
      'model/owner.js': 'export class Owner {}',
      'app.test.js': `import { SqlSessionFactoryBuilder } from '@tybatis/xml';
        import { expect, it } from 'vitest';
        import { Owner } from './model/owner.js';
        import { Pet } from './model/pet.js';
        it('shares', async () => {
          const { configuration } = await new SqlSessionFactoryBuilder().build('config.xml');
          expect(configuration.resolveAlias('Pet')).toBe(Pet);
          expect(configuration.resolveAlias('Owner')).toBe(Owner);
        });`,
    },
    join(root, '.samples'),
  );
  const vitest = join(root, 'node_modules/vitest/vitest.mjs');
  const { status, stdout, stderr } = spawnSync(process.execPath, [vitest, 'run'], { cwd: folder, encoding: 'utf8' });
  expect(status, stdout + stderr).toBe(0);
});
