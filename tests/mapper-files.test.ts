import { BoundSql, Configuration, ConfigurationError, UnknownStatementError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, recordingLogger } from './support/app.js';

const sqlOf = (factory, id, parameter?) =>
  factory.configuration.getMappedStatement(id).getBoundSql(parameter).sql.replace(/\s+/g, ' ');

describe('includes', () => {
  it('cross namespaces in any load order, with properties in text and attributes', async () => {
    const factory = await openApp({
      xml: {
        a: '<select id="s">select <include refid="z.columns"><property name="t" value="u"/><property name="flag" value="on"/></include></select>',
        z: '<sql id="columns">${t}.id <if test="${flag}">, <include refid="more"/></if></sql><sql id="more">${t}.name</sql>',
      },
    });
    expect(sqlOf(factory, 'a.s', { on: true })).toBe('select u.id , u.name');
    expect(sqlOf(factory, 'a.s', {})).toBe('select u.id');
  });

  it('are bounded when they multiply', async () => {
    const levels = Array.from(
      { length: 40 },
      (_, i) => `<sql id="f${i}"><include refid="f${i + 1}"/><include refid="f${i + 1}"/></sql>`,
    );
    const xml = `${levels.join('')}<sql id="f40"/><select id="s"><include refid="f0"/></select>`;
    await expect(openApp({ xml })).rejects.toThrow(/expands to more than/);
  });
});

describe('what is refused at load', () => {
  it.each([
    [
      '<sql id="a"><include refid="b"/></sql>\n<sql id="b"><include refid="a"/></sql><select id="s"><include refid="a"/></select>',
      /cycle: t.a -> t.b -> t.a/,
    ],
    ['<select id="s">1</select>\n<select id="s">2</select>', /'t.s' is defined twice; the first is at .*t.xml:1/],
    [
      '<sql id="columns">1</sql><select id="s">\n<include refid="colums"/></select>',
      /no <sql> fragment 't.colums'. Did you mean 'columns'/,
    ],
    ['\n<select id="s" resultMap="nope">1</select>', /no result map 't.nope'/],
    ['\n<resultMap id="a" type="map" extends="a"/>', /extends itself/],
    ['\n<select id="a.b">1</select>', /holds a dot/],
    ['\n<select id="s" lang="velocity">1</select>', /language 'velocity' is not registered/],
    ['\n<select id="s" lang="RAW">${a}</select>', /RAW language/],
    [
      '<resultMap id="m" type="map">\n<result column="a" property="a" typeHandler="Nobody"/></resultMap>',
      /'Nobody' is not registered/,
    ],
  ])('%s', async (xml, message) => {
    const error = await failureOf(openApp({ xml }));
    expect(error).toBeInstanceOf(ConfigurationError);
    expect(error).toMatchObject({
      file: expect.stringMatching(/t\.xml$/),
      line: 2,
      message: expect.stringMatching(message),
    });
  });
});

describe('statements', () => {
  it('are found by a short id, unless it is ambiguous', async () => {
    const factory = await openApp({
      xml: {
        a: '<select id="s">1</select><select id="only" resultType="int">select 2</select>',
        b: '<select id="s">3</select>',
      },
    });
    expect(await factory.selectOne('only')).toBe(2);
    await expect(factory.selectOne('s')).rejects.toThrow(/ambiguous. Use one of: a\.s \(.*a\.xml:1\), b\.s/);
    await expect(factory.selectOne('a.onyl')).rejects.toThrow(/Did you mean 'only'/);
    await expect(factory.selectOne('nothing')).rejects.toBeInstanceOf(UnknownStatementError);
  });

  it('are picked by databaseId, and so are fragments', async () => {
    const xml = `<sql id="f">any</sql><sql id="f" databaseId="lite">lite</sql>
      <select id="s" databaseId="pg">pg</select><select id="s"><include refid="f"/> <if test="_databaseId == 'lite'">too</if></select>
      <select id="onlyPg" databaseId="pg">pg</select>`;
    const lite = await openApp({ xml, databaseId: 'lite' });
    expect(sqlOf(lite, 's')).toBe('lite too');
    expect(lite.configuration.hasStatement('onlyPg')).toBe(false);
    expect(sqlOf(await openApp({ xml, databaseId: 'pg' }), 's')).toBe('pg');
    expect(sqlOf(await openApp({ xml }), 's')).toBe('any');
  });

  it('take their values from a parameterMap', async () => {
    const factory = await openApp({
      xml: `<parameterMap id="p" type="map"><parameter property="b"/><parameter property="a.x"/></parameterMap>
        <select id="s" parameterMap="p" resultType="string">select ? || ?</select>`,
    });
    expect(await factory.selectOne('s', { a: { x: 'A' }, b: 'B' })).toBe('BA');
  });

  it('can be in a language of your own', async () => {
    class Colons {
      createSqlSource(_script, { text, compile }) {
        return compile(text.replace(/:(\w+)/g, '#{$1}'));
      }
    }
    const Fixed = { createSqlSource: () => ({ getBoundSql: (n) => new BoundSql('select ? + 1', [n]) }) };
    const factory = await openApp({
      xml: '<select id="a" resultType="int">select :n * 2</select><select id="b" lang="Fixed" resultType="int"/>',
      typeAliases: { Colons, Fixed },
      settings: { defaultScriptingLanguage: 'Colons' },
    });
    expect([await factory.selectOne('a', { n: 4 }), await factory.selectOne('b', 4)]).toEqual([8, 5]);
  });

  it('may hold an UPDATE in a <select>, and dead references in a result map', async () => {
    const logger = recordingLogger();
    const factory = await openApp({
      logger,
      schema: 'create table t (a int); insert into t values (1)',
      xml: `<resultMap id="m" type="map"><association property="x" column="x" select="gone"/></resultMap>
        <select id="write" resultType="int">update t set a = 2</select><select id="read" resultMap="m" resultType="int">select a from t</select>
        <select id="reach" resultMap="m">select a as x from t</select>`,
    });
    expect(logger.warnings).toEqual([expect.stringMatching(/no statement 't.gone'/)]);
    expect(await factory.selectList('write')).toEqual([]);
    expect(await factory.selectList('read')).toEqual([{ a: 2 }]);
    await expect(factory.selectList('reach')).rejects.toThrow(/no statement 't.gone'/);
  });
});

describe('settings', () => {
  it("include all 32 of MyBatis's", () => {
    const settings = {
      cacheEnabled: 'true',
      lazyLoadingEnabled: 'false',
      aggressiveLazyLoading: 'true',
      multipleResultSetsEnabled: 'true',
      useColumnLabel: 'true',
      useGeneratedKeys: 'true',
      autoMappingBehavior: 'FULL',
      autoMappingUnknownColumnBehavior: 'WARNING',
      defaultExecutorType: 'REUSE',
      defaultStatementTimeout: '25',
      defaultFetchSize: '100',
      defaultResultSetType: 'FORWARD_ONLY',
      safeRowBoundsEnabled: 'false',
      safeResultHandlerEnabled: 'true',
      mapUnderscoreToCamelCase: 'true',
      localCacheScope: 'STATEMENT',
      jdbcTypeForNull: 'NULL',
      lazyLoadTriggerMethods: 'equals,clone',
      defaultScriptingLanguage: 'XML',
      defaultEnumTypeHandler: 'org.apache.ibatis.type.EnumOrdinalTypeHandler',
      callSettersOnNulls: 'true',
      returnInstanceForEmptyRow: 'true',
      logPrefix: 'db.',
      logImpl: 'SLF4J',
      proxyFactory: 'JAVASSIST',
      vfsImpl: 'a.B',
      useActualParamName: 'true',
      configurationFactory: 'a.B',
      shrinkWhitespacesInSql: 'true',
      defaultSqlProviderType: 'a.B',
      nullableOnForEach: 'true',
      argNameBasedConstructorAutoMapping: 'true',
    };
    expect(Object.keys(settings)).toHaveLength(32);
    expect(new Configuration({ settings }).settings).toMatchObject({
      defaultFetchSize: 100,
      useGeneratedKeys: true,
      autoMappingBehavior: 'FULL',
    });
  });

  it('refuse a misspelt name, a wrong value and a change that comes too late', async () => {
    expect(() => new Configuration({ settings: { cacheEnable: true } })).toThrow(/Did you mean 'cacheEnabled'/);
    expect(() => new Configuration({ settings: { cacheEnabled: 'yes' } })).toThrow(/takes true or false/);
    const { configuration } = await openApp({ xml: '<select id="s">1</select>' });
    expect(() => configuration.applySetting('useGeneratedKeys', true)).toThrow(/too late/);
  });
});
