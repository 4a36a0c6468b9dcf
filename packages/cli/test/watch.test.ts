import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it, onTestFinished } from 'vitest';
import { bin, projectOn } from './support.js';

it('generate --watch types files in new folders, even when it started with none', async () => {
  const folder = projectOn('sqlite', ':memory:', {}, '<mappers><mapper resource="m/**/*.xml"/></mappers>');
  const child = spawn(process.execPath, [bin, 'generate', '--watch', '--out', 'types'], { cwd: folder });
  onTestFinished(() => void child.kill());
  let output = '';
  child.stdout.on('data', (chunk) => {
    output += chunk;
  });
  const soon = (read) => expect.poll(read, { timeout: 20_000 });
  await soon(() => output).toContain('Watching');
  for (const name of ['Pets', 'Sales']) {
    mkdirSync(join(folder, 'm', name, 'deep'), { recursive: true });
    const xml = `<mapper namespace="${name}"><select id="one" resultType="int">select 1</select></mapper>`;
    writeFileSync(join(folder, 'm', name, 'deep', 'a.xml'), xml);
    await soon(() => readFileSync(join(folder, 'types/index.ts'), 'utf8')).toContain(`${name}Mapper`);
  }
});
