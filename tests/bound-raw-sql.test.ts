// biome-ignore-all lint/suspicious/noTemplateCurlyInString: these are mappers' substitutions
import { BoundRawSql, BoundSql, raw } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { openApp } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

const bound = (sql: string, ...values: unknown[]) => new BoundRawSql(sql, () => new BoundSql(sql, values));
const select = (body: string) => `<select id="s" resultType="int">${body}</select>`;

describe.each(['GUARDED', 'RAW'])('BoundRawSql under %s', (textSubstitution) => {
  const open = (body: string) => openApp({ xml: select(body), settings: { textSubstitution } });
  const given = { x: bound('a = ?', 1), y: bound('?', 2), none: bound(''), n: 3, r: raw('r') };

  it.each([
    ['#{n} and ${x} or ${x} and #{n}', '? and a = ? or a = ? and ?', [3, 1, 1, 3]],
    ['${y}${y}#{n}${r}${n}${y}', '? ? ?r3 ?', [2, 2, 3, 2]],
    ['${n} a ${y} ${n} b ${y} ${n} c', '3 a ? 3 b ? 3 c', [2, 2]],
    ['t <where>and ${x}</where>', 't WHERE a = ?', [1]],
    ['t <where>${none}</where>', 't', []],
    ['<trim prefix="#{n} +" suffixOverrides=",">${y},</trim>', '? + ?', [3, 2]],
    ['<foreach collection="{x, none, y}" item="e" separator="or #{n} or">${e}</foreach>', 'a = ? or ? or ?', [1, 3, 2]],
    ['<bind name="b" value="n > 0 ? x : y"/>${b}', 'a = ?', [1]],
    ['/* ${x} #{n} */ ${y} -- ${x}\n#{n}', '/* #{n} */ ? -- ?', [2, 3]],
    [`<if test="x != null and x != '' and none == '' and x.length() == 5 and !x.empty">\${x}</if>`, 'a = ?', [1]],
    ['<if test="@org.apache.commons.lang3.StringUtils@isNotBlank(x)">${x}</if>', 'a = ?', [1]],
  ])('renders %s', async (body, sql, values) => {
    const statement = (await open(body)).configuration.getMappedStatement('t.s');
    for (let time = 0; time < 2; time++) {
      const rendered = statement.getBoundSql(given);
      expect([rendered.sql.replace(/\s+/g, ' '), rendered.values]).toEqual([sql, values]);
      expect(rendered.parameterMappings).toHaveLength(values.length);
    }
  });

  it.each([
    "${'not ' + x}",
    '${x.trim()}',
    '${x.trim}',
    "${x['trim']}",
    '${x.toString()}',
    "${'not '.concat(x)}",
    '${@java.lang.String@valueOf(x)}',
    `<bind name="b" value="@java.lang.String@join(' or ', {x, y})"/>\${b}`,
    '<bind name="b" value="x + x"/>#{b}',
    '#{x}',
    '#{x,javaType=string}',
    '#{a${x}}',
    "'${x}'",
  ])('refuses %s', async (body) => {
    const factory = await open(`select ${body}`);
    await expect(factory.selectOne('t.s', given)).rejects.toThrow(/values of its own.*t\.s/s);
  });

  it('refuses it inside a list, and SQL that is not whole', async () => {
    await expect((await open('select #{x}')).selectOne('t.s', { x: [given.x] })).rejects.toThrow(/Cannot bind/);
    const factory = await open('select ${x}');
    await expect(factory.selectOne('t.s', { x: [given.x] })).rejects.toThrow(/values of its own|not a number/);
    await expect(factory.selectOne('t.s', { x: bound('? + ?', 1) })).rejects.toThrow(/2 placeholders for 1 values/);
    await expect(factory.selectOne('t.s', { x: bound('1 /* a') })).rejects.toThrow(/leaves a quote or a comment open/);
  });
});

it('tells `write` of the statement, and uses its mappings', async () => {
  const factory = await openApp({ xml: select('select ${x}') });
  const contexts = [];
  const x = new BoundRawSql('?', (context) => {
    contexts.push(context);
    return new BoundSql('?', [4], [{ property: 'p', typeHandler: { toDatabase: (n) => n * 2 } }]);
  });
  expect(await factory.selectOne('t.s', x)).toBe(8);
  expect(contexts).toHaveLength(1);
  expect(contexts[0].statementId).toBe('t.s');
  expect(contexts[0].configuration).toBe(factory.configuration);
});

onDatabases((database) => {
  const open = async (body: string) =>
    openApp({
      dataSource: await freshDataSource(database),
      schema: "create table t (id integer, s varchar(9)); insert into t values (1, '#{id}'), (2, 'b'), (3, 'b')",
      xml: select(body),
    });

  it('leaves a #{} in the text alone, and ends its last comment', async () => {
    const factory = await open('select id from t where ${x} and id != #{id} /* ${y} */');
    const x = bound("(s = '#{id}' or s = ?) -- why", 'b');
    expect(await factory.selectList('t.s', { x, y: bound('*/ and id = ? /* */', 1), id: 2 })).toEqual([1, 3]);
  });

  it('splices what a getter gave when the call was made, if the call must wait', async () => {
    class Filter {
      #id = 0;
      get segment() {
        return bound('id = ?', this.#id);
      }
      next() {
        this.#id++;
        return this;
      }
    }
    await using session = (await open('select id from t where ${ew.segment}')).openSession();
    const ew = new Filter();
    expect(await Promise.all([1, 2, 3].map(() => session.selectOne('t.s', { ew: ew.next() })))).toEqual([1, 2, 3]);
  });
});
