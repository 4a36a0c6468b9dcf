import { ConfigurationError, ExpressionError, ParameterError, raw, tag, UnsafeSubstitutionError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, recordingLogger } from './support/app.js';

async function statement(body: string, options = {}) {
  const factory = await openApp({ xml: `<select id="s" resultType="map">${body}</select>`, ...options });
  return (parameter?: unknown) => {
    const { sql, values } = factory.configuration.getMappedStatement('t.s').getBoundSql(parameter);
    return [sql.replace(/[ \t]+/g, ' '), ...values];
  };
}

describe('#{}', () => {
  it.each(["O'Neil", 'a\\', '??', '$&', '${x}', '#{x}'])('binds %s as it is', async (v) => {
    const factory = await openApp({
      xml: '<select id="s" resultType="string">select #{v} <if test="v != null"/></select>',
    });
    expect(await factory.selectOne('s', { v, x: 'other' })).toBe(v);
  });

  it('binds null for what is missing, at any depth', async () => {
    expect((await statement('#{a} #{b.c.d} #{e[3]}'))({ a: undefined, e: [] })).toEqual(['? ? ?', null, null, null]);
  });

  it('gives a bare value to any name, and a bare array to its three', async () => {
    expect((await statement('#{a} #{b.c}'))(7)).toEqual(['? ?', 7, 7]);
    expect((await statement('#{list[0]} #{array[1]} #{collection[0]}'))([1, 2])).toEqual(['? ? ?', 1, 2, 1]);
    const render = await statement('<foreach collection="ids" item="i">#{i}</foreach>');
    expect(() => render([1])).toThrow(/no parameter 'ids'.*list, collection, array/);
  });

  it('reads Maps, getters and nothing of Object.prototype', async () => {
    const render = await statement('#{a} #{toString} #{constructor.name} #{__proto__}');
    class WithGetter {
      get a() {
        return 2;
      }
    }
    expect(render(new Map([['a', 1]]))).toEqual(['? ? ? ?', 1, null, null, null]);
    expect(render(new WithGetter())).toEqual(['? ? ? ?', 2, null, null, null]);
  });

  it('is left alone in a comment, even one that a tag splits', async () => {
    expect((await statement('a -- #{x}\n /* #{x} */ #{y}'))({ x: 1, y: 2 })).toEqual(['a -- #{x}\n /* #{x} */ ?', 2]);
    const render = await statement('a /* <if test="x">#{x}</if> */ #{y}');
    expect(render({ x: 1, y: 2 })).toEqual(['a /* #{x} */ ?', 2]);
    expect((await statement("'--' #{y}"))({ y: 2 })).toEqual(["'--' ?", 2]);
  });

  it('never makes a literal ?? of two placeholders', async () => {
    expect((await statement('#{a}#{b} ?? c'))({ a: 1, b: 2 })).toEqual(['? ? ?? c', 1, 2]);
  });

  it('keeps its options', async () => {
    const factory = await openApp({
      xml: '<select id="s">#{a:VARCHAR} #{b, jdbcType=NUMERIC, numericScale=2, mode=INOUT}</select>',
    });
    expect(factory.configuration.getMappedStatement('s').getBoundSql({}).parameterMappings).toMatchObject([
      { property: 'a', jdbcType: 'VARCHAR', mode: 'IN' },
      { property: 'b', jdbcType: 'NUMERIC', numericScale: 2, mode: 'INOUT' },
    ]);
  });

  it.each([
    ['#{a, jdbcTyp=CHAR}', /unknown option 'jdbcTyp'. Did you mean 'jdbcType'/],
    ['#{a, jdbcType=VARCHR}', /Did you mean 'VARCHAR'/],
    ['#{}', /names no parameter/],
    ['<if test="false">#{a, typeHandler=com.shop.Nobody}</if>', /'com.shop.Nobody' is not registered/],
  ])('refuses %s at load', async (body, message) => {
    const error = await failureOf(statement(body));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error.message).toMatch(message);
    expect(error.message).toMatch(/t\.xml:1/);
  });
});

describe('${}', () => {
  it.each([7, -1.5, 10n ** 20n, true, 'users', '名前', 'u.name desc, id', 'a ASC nulls last', '1,2, 3', ''])(
    'splices %s',
    async (v) => {
      expect((await statement('by ${v} x'))({ v })).toEqual([`by ${v} x`.replace('  ', ' ')]);
    },
  );

  it.each(["a'b", '1 or 1', 'a;b', 'a--', 'sleep(1)', '#{secret}', 'a\nb', 'a,', '*', ['a'], {}, Number.NaN])(
    'refuses %j',
    async (v) => {
      const render = await statement('by\n${v}');
      const error = await failureOf(() => render({ v }));
      expect(error).toBeInstanceOf(UnsafeSubstitutionError);
      expect(error).toMatchObject({
        statementId: 't.s',
        line: 2,
        message: expect.stringMatching(/raw\(\).*textSubstitution=RAW/),
      });
    },
  );

  it('splices raw() text, and binds a #{} in it', async () => {
    expect((await statement('where ${w}'))({ w: raw('a = #{a} or 1'), a: 5 })).toEqual(['where a = ? or 1', 5]);
  });

  it('splices anything under textSubstitution=RAW, and trusts configuration properties', async () => {
    expect((await statement('${v}', { settings: { textSubstitution: 'RAW' } }))({ v: "x = 'y'" })).toEqual(["x = 'y'"]);
    const properties = { limit: 'limit #{n}', empty: '' };
    expect((await statement('a ${limit}${empty} ${other:b}', { properties }))({ n: 1 })).toEqual(['a limit ? b', 1]);
  });

  it('splices nothing for null, and may stand inside #{}', async () => {
    expect((await statement('a${v}b #{ids[${i}]}'))({ i: 1, ids: [5, 6] })).toEqual(['ab ?', 6]);
  });

  it('cannot open a comment with the text beside it', async () => {
    const render = await statement('1-${n} and #{x}');
    expect(render({ n: raw('-1'), x: 3 })).toEqual(['1--1 and #{x}']);
    expect(render({ n: -1, x: 3 })).toEqual(['1- -1 and ?', 3]);
    expect((await statement('a /${v}* b'))({})).toEqual(['a / * b']);
  });
});

describe('tags', () => {
  it('goes over [0, 1], and keeps an item apart from a longer name', async () => {
    const render = await statement(
      '<foreach collection="v" item="name" separator=",">#{name} #{item_name}</foreach> #{name}',
    );
    expect(render({ v: [0, 1], item_name: 'n', name: 'outer' })).toEqual(['? ? , ? ? ?', 0, 'n', 1, 'n', 'outer']);
  });

  it('goes over Sets, Maps and objects', async () => {
    const render = await statement('<foreach collection="v" item="i" index="k">#{k} #{i}</foreach>');
    expect(render({ v: new Set(['a']) })).toEqual(['? ?', 0, 'a']);
    expect(render({ v: new Map([[5, 'a']]) })).toEqual(['? ?', 5, 'a']);
    expect(render({ v: { x: 'a' } })).toEqual(['? ?', 'x', 'a']);
    expect(() => render({ v: 'text' })).toThrow(ParameterError);
    expect(() => render({})).toThrow(/'v' is null or missing/);
    const lenient = await statement('x <foreach collection="v" item="i">#{i}</foreach>', {
      settings: { nullableOnForEach: true },
    });
    expect(lenient({})).toEqual(['x']);
  });

  it('binds a #{} in open, separator, prefix and suffix, in order', async () => {
    const loop =
      '<foreach collection="v" item="i" open="#{a}(" separator="#{b}" close=")"><trim prefix="#{c}" suffix="#{d}">#{i}</trim></foreach>';
    expect(
      (await statement(loop))({ v: [1, 2], a: 'a', b: 'b', c: 'c', d: 'd' })
        .slice(1)
        .join(''),
    ).toBe('ac1dbc2d');
  });

  it('names an empty collection when the database rejects the SQL', async () => {
    const factory = await openApp({
      xml: '<select id="s">select 1 <where>1 in <foreach collection="ids" item="i" open="(" close=")">#{i}</foreach></where></select>',
    });
    await expect(factory.selectList('s', { ids: [] })).rejects.toThrow(/collection 'ids' was empty/);
  });

  it('does not strip the `or` of order_id', async () => {
    expect((await statement('<where>order_id = 1</where>'))()).toEqual(['WHERE order_id = 1']);
  });

  it('keeps the line end of a last comment in <where>', async () => {
    expect((await statement('<where>a -- why\n</where> and #{b}'))({ b: 1 })).toEqual(['WHERE a -- why\n and ?', 1]);
  });

  it('joins the fragments of a <trim> with a space', async () => {
    expect((await statement('<trim><if test="true">a</if><if test="true">b</if></trim>'))()).toEqual(['a b']);
  });

  it('takes a <bind> in <foreach> for each iteration, and keeps one after its <where>', async () => {
    const loop = await statement('<foreach collection="v" item="i"><bind name="d" value="i * 2"/>#{d}</foreach>');
    expect(loop({ v: [1, 2] })).toEqual(['? ?', 2, 4]);
    expect((await statement('<where><bind name="d" value="3"/></where>#{d}'))({})).toEqual(['?', 3]);
  });

  it("leaves the caller's object unchanged", async () => {
    const factory = await openApp({
      xml: `<sql id="f">\${p}</sql><select id="s"><bind name="a" value="2"/><include refid="f"><property name="p" value="x"/></include>
        <foreach collection="v" item="i">#{i} #{a}</foreach></select>`,
    });
    const parameter = { a: 1, v: [5] };
    expect(factory.configuration.getMappedStatement('s').getBoundSql(parameter).values).toEqual([5, 2]);
    expect(parameter).toEqual({ a: 1, v: [5] });
  });

  it("drops n != '' for 0, unless expressionEquality is STRICT", async () => {
    const body = `x <if test="n != ''">y</if>`;
    expect((await statement(body))({ n: 0 })).toEqual(['x']);
    expect((await statement(body, { settings: { expressionEquality: 'STRICT' } }))({ n: 0 })).toEqual(['x y']);
  });

  it('reaches registered helpers', async () => {
    const typeAliases = { 'com.shop.Util': { isVip: (n) => n > 5 } };
    expect((await statement('x <if test="@com.shop.Util@isVip(n)">y</if>', { typeAliases }))({ n: 6 })).toEqual([
      'x y',
    ]);
  });

  it('warns of dead code at load, and fails when it is reached', async () => {
    const logger = recordingLogger();
    const render = await statement('x <if test="on">\n<if test="a = null">y</if></if>', { logger });
    expect(logger.warnings).toEqual([expect.stringMatching(/==.*t\.xml:2/)]);
    expect(render({})).toEqual(['x']);
    const error = await failureOf(() => render({ on: true }));
    expect(error).toBeInstanceOf(ExpressionError);
    expect(error.line).toBe(2);
  });

  it('shrinks whitespace but not literals or the end of a comment', async () => {
    const factory = await openApp({
      xml: `<select id="s">a\n  'x  y' -- c\n  b <if test="true"> d </if></select>`,
      settings: { shrinkWhitespacesInSql: true },
    });
    expect(factory.configuration.getMappedStatement('s').getBoundSql().sql).toBe("a 'x  y' -- c\nb d");
  });

  it('can be written in code', async () => {
    const sql = ['select 1', tag('where', {}, tag('if', { test: 'a != null' }, 'and 1 = #{a}'))];
    const factory = await openApp({
      mappers: [{ namespace: 'c', statements: [{ id: 's', kind: 'select', resultType: 'int', sql }] }],
    });
    expect(await factory.selectList('c.s', { a: 2 })).toEqual([]);
    expect(await factory.selectList('c.s', {})).toEqual([1]);
  });
});
