import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { folderWith } from './support/files.js';

const PROGRAM = `
  import { Configuration, TybatisError } from '@tybatis/core';
  import { loadMappers } from '@tybatis/xml';
  const warnings = [];
  const configuration = new Configuration({ logger: { warn: (_fields, message) => warnings.push(message) } });
  try {
    await loadMappers(configuration, process.argv[1]);
    const statements = configuration.getMappedStatements();
    for (const statement of statements) statement.getBoundSql({});
    console.log(statements.length, 'statements,', warnings.length, 'warnings');
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    console.log(error.message);
  }`;

/** What the built packages make of a mapper, in a process with a 512 MB heap. */
async function outcomeOf(xml: string): Promise<string> {
  const file = join(folderWith({ 'm.xml': xml }), 'm.xml');
  const args = ['--max-old-space-size=512', '--input-type=module', '-e', PROGRAM, file];
  const cwd = fileURLToPath(new URL('..', import.meta.url));
  return (await promisify(execFile)(process.execPath, args, { cwd, timeout: 50_000 })).stdout.trim();
}

const many = (count, write) => Array.from({ length: count }, (_, i) => write(i)).join('\n');
const mapper = (...parts) => `<mapper namespace="m">${parts.join('')}</mapper>`;
const select = (sql, i = 0) => `<select id="s${i}" resultType="map">${sql}</select>`;
const resultMap = (i, body, more = '') => `<resultMap id="map${i}" type="map" ${more}>${body}</resultMap>`;
const result = (i) => `<result column="c${i}" property="p${i}"/>`;
const include = (i, body = '') => `<include refid="f${i}">${body}</include>`;
const fragments = (count, first, copies) =>
  `<sql id="f0">${first}</sql>${many(count, (i) => `<sql id="f${i + 1}">${include(i).repeat(copies)}</sql>`)}`;
const entities = (count, copies) =>
  `<!DOCTYPE mapper [<!ENTITY e0 "abc">${many(count, (i) => `<!ENTITY e${i + 1} "${`&e${i};`.repeat(copies)}">`)}]>${mapper(select(`&e${count};`))}`;

describe('under a 512 MB heap', () => {
  it.each([
    [
      '10,000 statements',
      '10000 statements, 0 warnings',
      () => {
        const sql = (i) =>
          `select ${include(0)} from t <where>${many(5, (n) => `<if test="a${i} != ${n}">and a = #{a${n}}</if>`)}</where>`;
        return mapper(
          fragments(0, 'a_column, '.repeat(200), 0),
          many(10_000, (i) => select(sql(i), i) + resultMap(i, result(i))),
        );
      },
    ],
    [
      '10,000 dead references',
      '0 statements, 10000 warnings',
      () => mapper(many(10_000, (i) => resultMap(i, `<association property="a" resultMap="mop${i}"/>`))),
    ],
    [
      '10,000 mistakes in one text',
      '1 statements, 10000 warnings',
      () => mapper(select(`<if test="false">${many(10_000, () => '${a +}'.padEnd(150))}</if>`)),
    ],
    [
      'a file full of long texts',
      '8 statements, 0 warnings',
      () => mapper(many(8, (i) => select(`${i ? '' : "''"} ${'a,'.repeat(990_000)}`, i))),
    ],
    [
      'a file full of short ones',
      '240 statements, 0 warnings',
      () => mapper(many(240, (i) => select('<if test="a"/>b'.repeat(1000), i))),
    ],
  ])('loads %s', async (_name, outcome, write) => {
    expect(await outcomeOf(write())).toBe(outcome);
  });

  it.each([
    ['larger than 16 MB', () => mapper(' '.repeat(2 ** 24))],
    ['more than 500000 elements and texts', () => mapper(select('<set/>a'.repeat(2_000_000)))],
    ['statement expands to more than 2000000', () => mapper(select('a '.repeat(8_000_000)))],
    ['Elements are nested more than 200', () => mapper(select('<where>'.repeat(100_000)))],
    ['Entities are nested more than 20', () => entities(10_000, 1)],
    ['Entities expand to more than 4000000', () => entities(12, 10)],
    ['it is nested more than 200', () => mapper(select(`<if test="${'('.repeat(100_000)}"/>`))],
    ['it is longer than 200000', () => mapper(select(`<if test="${'a+'.repeat(900_000)}a"/>`))],
    ['#{} is longer than 2000', () => mapper(select(`#{${'a.'.repeat(900_000)}a}`))],
    ['includes nest more than 500', () => mapper(fragments(10_000, 'a', 1), select(include(10_000)))],
    ['statement expands to more than 2000000', () => mapper(fragments(40, '', 2), select(include(40)))],
    [
      'all statements expand to more than 100000000',
      () =>
        mapper(
          fragments(10, '书'.repeat(1500), 2),
          many(10_000, (i) => select(include(10), i)),
        ),
    ],
    [
      'Properties expand to more than 2000000',
      () =>
        mapper(
          fragments(0, '${p}'.repeat(100_000), 0),
          select(include(0, `<property name="p" value="${'a'.repeat(100_000)}"/>`)),
        ),
    ],
    [
      'inherit more than 5000000',
      () => mapper(many(10_000, (i) => resultMap(i, result(i), i ? `extends="map${i - 1}"` : ''))),
    ],
    ['more than 20000 mistakes', () => mapper(select('${+}'.repeat(400_000)))],
  ])('refuses with "%s"', async (reason, write) => {
    const outcome = await outcomeOf(write());
    expect(outcome).toContain(reason);
    expect(outcome).toMatch(/m\.xml:\d+/);
  });
});
