import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it } from 'vitest';
import { direct } from '../../../tests/support/app.js';
import { freshUrl, onDatabases } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';
import { tybatis } from './support.js';

function project(url = ':memory:') {
  return folderWith({
    'mybatis-config.xml': `<configuration><environments default="e"><environment id="e"><transactionManager type="JDBC"/>
      <dataSource type="POOLED"><property name="url" value="${url}"/></dataSource></environment></environments>
      <mappers><mapper resource="m.xml"/></mappers></configuration>`,
    'm.xml': `<mapper namespace="m">
      <select id="find">select id, name from \${table:t} <where><if test="id != null">id = #{id}</if></where> order by id</select>
      <update id="rename">update t set name = #{name}</update>
      <update id="drop">drop table t</update>
      <select id="broken">select nothing from t</select></mapper>`,
  });
}

describe('the command line', () => {
  it('has help', async () => {
    const [all, one, none] = await Promise.all([['--help'], ['run', '--help'], []].map((args) => tybatis(args, '.')));
    expect(all).toMatchObject({ code: 0, stdout: expect.stringMatching(/check.*generate.*sql ID.*run ID.*init/s) });
    expect(one).toMatchObject({ code: 0, stdout: expect.stringContaining('--commit') });
    expect(none).toMatchObject({ code: 2, stdout: '' });
  });

  it.each([
    [['chekc'], /Did you mean 'check'/],
    [['sql', 'find', '--parms', '1'], /Did you mean '--params'/],
    [['sql'], /Usage: tybatis sql ID/],
    [['sql', 'fnid'], /Did you mean 'find'/],
    [['sql', 'find', '--params', '{id: 1}'], /not JSON/],
    [['--config', 'other.xml', 'sql', 'find'], /no file other\.xml/],
  ])('cannot run %j', async (args, message) => {
    expect(await tybatis(args, project())).toEqual({ code: 2, stdout: '', stderr: expect.stringMatching(message) });
  });

  it('prints SQL and values, with big integers whole, and colour only on request', async () => {
    const args = ['sql', 'find', '--params', '{"id": 9007199254740993}', '--property', 'table=u'];
    const [text, json, coloured] = await Promise.all([
      tybatis(args, project()),
      tybatis([...args, '--json'], project()),
      tybatis(args, project(), { FORCE_COLOR: '1' }),
    ]);
    expect(text.stdout).toBe('select id, name from u WHERE id = ? order by id\n\n-- 1 id = 9007199254740993\n');
    expect(JSON.parse(json.stdout)).toMatchObject({ statement: 'm.find', values: ['9007199254740993'] });
    expect(coloured.stdout).toContain('\u001b[');
  });

  it('writes a starter that works, and overwrites nothing', async () => {
    const folder = folderWith({ 'package.json': '{}' }, fileURLToPath(new URL('../../../.samples', import.meta.url)));
    expect(await tybatis(['init'], folder)).toMatchObject({ code: 0, stderr: '' });
    expect(execFileSync(process.execPath, ['main.mjs'], { cwd: folder, encoding: 'utf8' })).toBe(
      "{ id: 1, title: 'Try Tybatis', doneAt: null }\n",
    );
    for (const args of [['check'], ['generate', '--out', 'generated']])
      expect(await tybatis(args, folder)).toMatchObject({ code: 0 });
    const before = readFileSync(join(folder, 'main.mjs'), 'utf8');
    expect(await tybatis(['init'], folder)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Nothing was written'),
    });
    expect(readFileSync(join(folder, 'main.mjs'), 'utf8')).toBe(before);
  });
});

onDatabases((database) => {
  it('runs a statement, and keeps a write only with --commit', async () => {
    const url = await freshUrl(database);
    const dataSource = database.driver.createDataSource({ url });
    await direct(
      dataSource,
      "create table t (id integer, name varchar(9)); insert into t values (1, '数据'), (22, null)",
    );
    await dataSource.close();
    const folder = project(url);
    const rename = ['run', 'rename', '--params', '"x"'];

    expect((await tybatis(rename, folder)).stdout).toBe('2 rows, rolled back (add --commit to keep it)\n');
    expect(await tybatis(['run', 'drop'], folder)).toMatchObject({
      code: 2,
      stderr: expect.stringContaining('Add --commit'),
    });
    expect((await tybatis(['run', 'find'], folder)).stdout).toBe('id  name\n──  ────\n1   数据\n22  NULL\n\n2 rows\n');
    expect((await tybatis([...rename, '--commit'], folder)).stdout).toBe('2 rows, committed\n');
    expect(JSON.parse((await tybatis(['run', 'find', '--params', '1', '--json'], folder)).stdout).results).toEqual([
      { id: 1, name: 'x' },
    ]);
    expect(await tybatis(['run', 'broken'], folder)).toMatchObject({
      code: 1,
      stderr: expect.stringMatching(/nothing.*m\.xml:5/),
    });
  });
});
