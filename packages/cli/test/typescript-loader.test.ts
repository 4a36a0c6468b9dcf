import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { text } from 'node:stream/consumers';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { bin, projectOn, tybatis } from './support.js';

const withTsx = (type: string) => JSON.stringify({ type, devDependencies: { tsx: '4' } });
const mappers = { 'A.xml': '<mapper namespace="a"><select id="one" resultType="int">select 1</select></mapper>' };

// No Node.js runs a decorator by itself.
const PLUGIN = `import { Executor, Intercepts, Signature } from '@tybatis/core';
  @Intercepts([Signature({ type: Executor, method: 'query' })])
  export class Answer { async intercept(): Promise<number[]> { return [42]; } }`;

function run(manifest: string, env = {}) {
  const config =
    '<plugins><plugin interceptor="./answer.js#Answer"/></plugins><mappers><mapper resource="A.xml"/></mappers>';
  const folder = projectOn('sqlite', ':memory:', { ...mappers, 'answer.ts': PLUGIN, 'package.json': manifest }, config);
  return tybatis(['run', 'one'], folder, env);
}

describe('a TypeScript module that the config names', () => {
  it.each(['module', 'commonjs'])("loads through the project's tsx, in a package of type %s", async (type) => {
    expect(await run(withTsx(type))).toEqual({ code: 0, stdout: expect.stringContaining('42'), stderr: '' });
  });

  it('is not given to a tsx that the project does not list', async () => {
    expect((await run('{"type":"module"}')).stderr).toContain('answer.ts failed to load');
  });

  it('is left to what the user preloads', async () => {
    const { stderr } = await run(withTsx('module'), { NODE_OPTIONS: '--import=node:os' });
    expect(stderr).toContain('answer.ts failed to load');
  });
});

// With a loader, `console` no longer swallows a closed pipe.
it('a command ends as usual when the reader of its output has left', async () => {
  const files = { ...mappers, 'package.json': withTsx('module') };
  const cwd = projectOn('sqlite', ':memory:', files, '<mappers><mapper resource="A.xml"/></mappers>');
  const child = spawn(process.execPath, [bin, 'check'], { cwd });
  child.stdout.destroy();
  const [stderr, [code]] = await Promise.all([text(child.stderr), once(child, 'exit')]);
  expect({ code, stderr }).toEqual({ code: 0, stderr: '' });
});

it('a command says nothing of a tsx that is listed and not installed', async () => {
  const config = '<configuration><mappers><mapper resource="A.xml"/></mappers></configuration>';
  const folder = folderWith({ ...mappers, 'mybatis-config.xml': config, 'package.json': withTsx('module') });
  expect(await tybatis(['sql', 'one'], folder)).toMatchObject({ code: 0, stderr: '' });
});
