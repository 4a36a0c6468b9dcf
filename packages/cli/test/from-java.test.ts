import { spawnSync } from 'node:child_process';
import { cpSync, existsSync, linkSync, mkdirSync, readdirSync, readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { writeFiles } from '../../from-java/src/output/write-files.js';
import { importName } from '../src/import-name.js';
import { tybatis } from './support.js';

const SHOP = {
  'shop/Notes.java': 'package shop; @Mapper interface Notes { int count(); }',
  'shop/mapper/Notes.xml':
    '<mapper namespace="shop.Notes"><select id="count" resultType="int">select 1</select></mapper>',
};

function workspace(files: Record<string, string> = {}) {
  const cwd = folderWith({ ...SHOP, ...files });
  return {
    cwd,
    convert: (...flags: string[]) => tybatis(['from-java', 'shop', '--out', 'out', ...flags], cwd),
    text: (path: string) => readFileSync(join(cwd, path), 'utf8'),
    list: (path: string) => readdirSync(join(cwd, path)),
  };
}

describe('from-java', () => {
  it('converts what it can, and ends with the faults and the report', async () => {
    const { convert, text, list } = workspace({ 'shop/Bad.java': 'class Bad {\n  int a\n}' });
    const { code, stdout, stderr } = await convert();
    expect([code, stderr]).toEqual([0, '2/2 Java files read\n']);
    expect(stdout).toMatch(/^fault Bad\.java:2: .*1 fault, .* See out.REPORT\.md\n$/s);
    expect(text('out/index.ts')).toContain('Notes');
    expect(list('.')).toEqual(['out', 'shop']);
  });

  it('takes profiles, repeated or listed, and prints JSON', async () => {
    const { convert, text } = workspace({
      'shop/application.properties': 'spring.profiles.active=none',
      'shop/application-a.properties': 'mybatis.configuration.default-fetch-size=1111',
      'shop/application-b.properties': 'mybatis.configuration.default-fetch-size=2222',
      'shop/application-c.properties': 'mybatis.configuration.default-statement-timeout=3333',
    });
    const { stdout } = await convert('--profile', 'a,b', '--profile', 'c', '--json');
    const result = JSON.parse(stdout);
    expect(result).toMatchObject({ out: 'out', reportFile: 'REPORT.md', files: expect.arrayContaining(['index.ts']) });
    const written = result.files.map((file: string) => text(`out/${file}`)).join();
    expect(['1111', '2222', '3333'].filter((value) => written.includes(value))).toEqual(['2222', '3333']);
  });

  it('does not take its own output for sources', async () => {
    const { cwd } = workspace();
    const convert = () => tybatis(['from-java', 'shop', '--out', 'shop/data', '--force', '--json'], cwd);
    const first = await convert();
    expect([first.code, (await convert()).stdout]).toEqual([0, first.stdout]);
  });

  it.each([
    [['shop'], '--out DIR'],
    [['none', '--out', 'out'], 'There is no folder none'],
    [['shop', '--out', 'out', '--profile', ','], '--profile needs a name'],
    [['shop', '--out', 'shop/Notes.java'], 'Cannot write to shop/Notes.java'],
  ])('refuses %j', async (args, message) => {
    const { cwd, list } = workspace();
    expect(await tybatis(['from-java', ...args], cwd)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining(message),
    });
    expect(list('.')).toEqual(['shop']);
  });

  it('says what to install', async () => {
    const { cwd } = workspace();
    const modules = join(cwd, 'node_modules/@tybatis');
    for (const part of ['package.json', 'dist'])
      cpSync(new URL(`../${part}`, import.meta.url), join(modules, 'cli', part), { recursive: true });
    const { dependencies } = JSON.parse(readFileSync(join(modules, 'cli/package.json'), 'utf8'));
    for (const name of new Set([...Object.keys(dependencies), '@tybatis/core', '@tybatis/sql', '@tybatis/xml']))
      symlinkSync(join(import.meta.dirname, '../../../node_modules', name), join(cwd, 'node_modules', name));
    const program = "(await import('@tybatis/cli')).main(['from-java', 'shop', '--out', 'out'])";
    const { stderr } = spawnSync(process.execPath, ['--input-type=module', '-e', program], { cwd, encoding: 'utf8' });
    expect(stderr).toMatch(/needs @tybatis\/from-java.*npm install/);
  });

  it('imports by the name that the install has', () => {
    const cwd = folderWith({ 'node_modules/tybatis/index.js': '' });
    expect(importName('driver-none', join(cwd, 'new/folder'))).toBe('tybatis/driver-none');
    expect(importName('driver-none', folderWith())).toBe('@tybatis/driver-none');
  });
});

describe("from-java's output", () => {
  it('overwrites only with --force, and only its own files', async () => {
    const { convert, text, list } = workspace({ 'out/index.ts': 'mine', 'out/other.ts': 'mine' });
    expect(await convert()).toMatchObject({ code: 2, stderr: expect.stringMatching(/index\.ts.*--force/) });
    expect([list('out'), text('out/index.ts')]).toEqual([['index.ts', 'other.ts'], 'mine']);
    expect((await convert('--force')).code).toBe(0);
    expect([text('out/index.ts'), text('out/other.ts')]).toEqual([expect.stringContaining('Notes'), 'mine']);
  });

  it('replaces a link to a file, and does not write through it', async () => {
    const { cwd, convert, text } = workspace({ kept: 'mine' });
    mkdirSync(join(cwd, 'out'));
    symlinkSync('../kept', join(cwd, 'out/index.ts'));
    symlinkSync('../absent', join(cwd, 'out/REPORT.md'));
    linkSync(join(cwd, 'kept'), join(cwd, 'out/open.ts'));
    expect([(await convert()).code, (await convert('--force')).code]).toEqual([2, 0]);
    expect([text('kept'), existsSync(join(cwd, 'absent'))]).toEqual(['mine', false]);
  });

  it('refuses a link to a folder, even with --force', async () => {
    const { cwd, convert, list } = workspace({ 'elsewhere/kept': '' });
    mkdirSync(join(cwd, 'out'));
    symlinkSync('../elsewhere', join(cwd, 'out/src'));
    expect(await convert('--force')).toMatchObject({ code: 2, stderr: expect.stringContaining('is in the way') });
    expect([list('out'), list('elsewhere')]).toEqual([['src'], ['kept']]);
  });

  it('refuses a path that leaves the folder', () => {
    const { cwd, list } = workspace();
    const files = new Map(Object.entries({ 'a.ts': '', 'src/../../b.ts': '' }));
    expect(() => writeFiles(join(cwd, 'out'), files, true)).toThrow('is outside');
    expect(list('.')).toEqual(['shop']);
  });
});
