import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { expect, it } from 'vitest';
import { blocksOf, read } from './support/manual.js';
import { Reader } from './support/reader.js';

async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

it('the tutorial leads from an empty folder to a service whose tests pass', { timeout: 300_000 }, async () => {
  const page = read('docs/tutorial.md').replaceAll('3000', String(await freePort()));
  const printed = await new Reader().follow(blocksOf(page));
  expect(printed).toMatch(/ pass 3\n. fail 0\n/);
});

it("the README's first sample prints what it says, after the README's install", async () => {
  const blocks = blocksOf(read('README.md'));
  const [sample, output] = blocks;
  const reader = new Reader();
  reader.write(sample.name, sample.code);
  const printed = await reader.run(blocks.find(({ language }) => language === 'sh')?.code ?? '');
  // `npm init` prints first.
  expect(printed.slice(-output.code.length)).toBe(output.code);
});
