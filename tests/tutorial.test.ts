import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, it } from 'vitest';
import { freshUrl, onDatabases } from './support/databases.js';
import { blocksOf, packagesInstalledBy, read } from './support/manual.js';
import { Reader } from './support/reader.js';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** The page with the changes that its last section lists. */
function changedForPostgres(page: string, testUrl: string): string {
  const [steps, changes] = page.split('## On PostgreSQL');
  let changed = steps
    .replace('better-sqlite3@12', packagesInstalledBy(changes).join(' '))
    .replace('=:memory:', () => `='${testUrl}'`);
  for (const [, from, to] of changes.matchAll(/\| `([^`]+)` \| `([^`]+)` \|$/gm))
    changed = changed.replaceAll(from, to);
  return changed;
}

onDatabases(
  (database) => {
    it('the tutorial leads from an empty folder to a service whose tests pass', { timeout: 300_000 }, async () => {
      let page = read('docs/tutorial.md').replaceAll('3000', String(await freePort()));
      const variables: Record<string, string> = {};
      if (database.key === 'pg') {
        page = changedForPostgres(page, await freshUrl(database));
        variables.DATABASE_URL = await freshUrl(database);
      }
      expect(await new Reader(variables).follow(blocksOf(page))).toMatch(/ pass 3\n. fail 0\n/);
    });
  },
  ['sqlite', 'pg'],
);

it("the README's first sample prints what it says, after the README's install", async () => {
  const blocks = blocksOf(read('README.md'));
  const [sample, output] = blocks;
  const reader = new Reader();
  reader.write(sample.name, sample.code);
  const printed = await reader.run(blocks.find(({ language }) => language === 'sh')?.code ?? '');
  // `npm init` prints first.
  expect(printed.slice(-output.code.length)).toBe(output.code);
});
