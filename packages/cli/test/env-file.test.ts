import { join } from 'node:path';
import { afterEach, describe, expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { loadEnvFiles } from '../src/env-file.js';
import { projectOn, tybatis } from './support.js';

describe('the syntax of .env', () => {
  afterEach(() => loadEnvFiles([], false, () => {}));

  it.each([
    ['\uFEFFT_A=1\r\nT_B="x y"\r\n', '1', 'x y'],
    [Buffer.from('\uFEFFT_A=é\r\nT_B=2', 'utf16le'), 'é', '2'],
    ['export  T_A = 1 \n   \n\tT_B=a=b # note', '1', 'a=b'],
    ['some words\nT_A=\n# T_B=2', '', undefined],
    [`T_A="p#ss\\n" # note\nT_B='$x"\\n'`, 'p#ss\n', '$x"\\n'],
    ['T_A="one\nT_B=two"', 'one\nT_B=two', undefined],
    ['T_A=1\nT_A=2\nT_B=`a`', '2', 'a'],
  ])('reads %j', (text, a, b) => {
    loadEnvFiles([join(folderWith({ '.env': text }), '.env')], true, () => {});
    expect([process.env.T_A, process.env.T_B]).toEqual([a, b]);
  });

  it('sees an edit when it reads again', () => {
    for (const value of ['1', '2']) loadEnvFiles([join(folderWith({ e: `T_A=${value}` }), 'e')], true, () => {});
    expect(process.env.T_A).toBe('2');
  });
});

describe('a command', () => {
  const project = (files: Record<string, string>) =>
    projectOn(
      'sqlite',
      ':memory:',
      { 'M.xml': `<mapper namespace="m"><select id="s">select '\${shown}'</select></mapper>`, ...files },
      `<properties><property name="shown" value="\${env.T_A:-} \${env.T_B:-} \${env.T_C:-}"/></properties>
       <mappers><mapper resource="M.xml"/></mappers>`,
    );

  it("prefers the environment, then the working directory's .env, then the config's", async () => {
    const folder = project({ '.env': 'T_A=config\nT_B=config\nT_C=config', 'in/.env': 'T_A=here\nT_B=here' });
    const args = ['sql', 's', '--config', '../mybatis-config.xml'];
    expect((await tybatis(args, join(folder, 'in'), { T_A: 'real' })).stdout).toContain("'real here config'");
  });

  it('reads --env-file in place of .env, and needs it to be there', async () => {
    const folder = project({ '.env': 'T_A=1\nT_B=1', other: 'T_A=2' });
    expect((await tybatis(['sql', 's', '--env-file', 'other'], folder)).stdout).toContain("'2 - -'");
    const missing = await tybatis(['sql', 's', '--env-file', 'absent'], folder);
    expect(missing.code).not.toBe(0);
    expect(missing.stderr).toContain('absent');
  });

  it("goes on past another tool's .env, and shows no value", async () => {
    expect(await tybatis(['sql', 's'], project({ '.env/bin/python': '' }))).toMatchObject({ code: 0, stderr: '' });
    const folder = project({ '.env': 'T_A=1\nT_B="secret\nT_C=3' });
    const stderr = 'warning: .env:2: This value is not read. Check its quotes.\n';
    expect(await tybatis(['sql', 's'], folder)).toEqual({
      code: 0,
      stdout: expect.stringContaining("'1 - 3'"),
      stderr,
    });
    expect(await tybatis(['sql', 's', '--env-file', '.env'], folder)).toMatchObject({ code: 2, stdout: '' });
  });
});
