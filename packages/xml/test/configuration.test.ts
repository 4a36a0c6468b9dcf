import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Configuration, SqlSessionFactory } from '@tybatis/core';
import { loadMappers, SqlSessionFactoryBuilder } from '@tybatis/xml';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { build, buildMapper, mapper, project, select, sqlOf } from './project.js';

afterEach(() => vi.unstubAllEnvs());

const property = (name, value) => `<property name="${name}" value="${value}"/>`;
const environment = (properties, type = 'POOLED') =>
  `<environments default="a"><environment id="a"><transactionManager type="JDBC"/><dataSource type="${type}">${properties}</dataSource></environment>
  <environment id="b"><transactionManager type="JDBC"/><dataSource type="JNDI"/></environment></environments>`;
const sqlite = environment(property('driver', 'org.sqlite.JDBC') + property('url', 'jdbc:sqlite::memory:'));
const mappers = '<mappers><mapper resource="m.xml"/></mappers>';
const handler = (mark) => `export class H { toDatabase(v) { return v + '${mark}'; } fromDatabase(v) { return v; } }`;

describe('errors name the file and line', () => {
  test.each([
    ['<settings>\n<setting name="cacheEnable" value="true"/></settings>', /cacheEnabled/],
    ['<plugins>\n<plugin interceptor="com.shop.Audit"/></plugins>', /neither a module nor an alias/],
    ['<plugins>\n<plugin interceptor="./none.js#A"/></plugins>', /Looked for: .*none\.js/],
    ['<plugins>\n<plugin interceptor="./h.mjs#G"/></plugins>', /Did you mean 'H'/],
    ['<plugins>\n<plugin interceptor="./h.mjs#H"/></plugins>', /no intercept\(\)/],
    ['<typeHandlers>\n<typeHandler handler="com.shop.Money" javaType="string"/></typeHandlers>', /com\.shop\.Money/],
    ['<mappers>\n<mapper resource="none/*.xml"/></mappers>', /Looked for: .*none/],
    ['<mappers>\n<package name="com.shop"/></mappers>', /com\/shop/],
    ['<mappers>\n<mapper class="./h.mjs#H"/></mappers>', /not a mapper/],
    ['<mappers>\n<mapper resource="a" url="b"/></mappers>', /exactly one/],
    ['<mappers>\n<mapper url="ftp://me:secret@localhost/m.xml"/></mappers>', /Only local file:/],
    ['\n<properties resource="none.properties"/>', /none\.properties/],
    [`\n${environment('', 'JNDI')}`, /only in Java/],
    [environment(`\n${property('url', '${TYBATIS_UNSET}')}`), /'TYBATIS_UNSET', which is not set/],
    [`\n${environment(property('url', 'jdbc:oracle:me/secret@localhost'))}`, /scheme/],
    [`\n${environment(property('driver', '@tybatis/driver-absent'))}`, /npm install @tybatis\/driver-absent/],
  ])('config: %s', async (config, message) => {
    const error = await build(config, { 'h.mjs': handler('') }).catch((caught) => caught);
    expect(error).toMatchObject({ name: 'ConfigurationError', file: expect.stringMatching(/config\.xml$/), line: 2 });
    expect(error.message).toMatch(message);
    expect(error.message).not.toContain('secret');
  });

  test.each([
    ['<select id="s" useCache="yes"/>', /true, false/],
    ['<select id="s" timeout="1s"/>', /whole number/],
    ['<select id="s" statementType="PREPARE"/>', /Did you mean 'PREPARED'/],
    ['<select id="s" resultType="./none.js#A"/>', /Cannot find the module/],
    [select('<foreach collection="a" nullable="yes"/>'), /true, false/],
    ['<resultMap id="r" type="map"><id column="a" jdbcType="VARCHAR2"/></resultMap>', /Did you mean 'VARCHAR'/],
    ['<resultMap id="r" type="map"><association property="a" jdbcType="INT"/></resultMap>', /not a jdbcType/],
    ['<parameterMap id="p" type="map"><parameter property="a" jdbcType="INT"/></parameterMap>', /not a jdbcType/],
  ])('mapper: %s', async (body, message) => {
    const expected = { file: expect.stringMatching(/m\.xml$/), line: 2, message: expect.stringMatching(message) };
    await expect(buildMapper(mapper(`\n${body}`))).rejects.toMatchObject(expected);
  });
});

test('properties: inline, then the file, then the arguments; the environment only in the config', async () => {
  vi.stubEnv('TYBATIS_X', 'x');
  const inline = ['a', 'b', 'c'].map((name) => property(name, 'inline')).join('');
  const factory = await build(
    `<properties resource="classpath:p.properties">${inline}${property('d', '${env.TYBATIS_X}${TYBATIS_X}${none:y}')}</properties>${mappers}`,
    { 'p.properties': 'b=file\nc=file\nns=m', 'm.xml': mapper(select('${a} ${b} ${c} ${d} ${TYBATIS_X}'), '${ns}') },
    { properties: { c: 'given' } },
  );
  expect(sqlOf(factory, 'm.s', { TYBATIS_X: 'late' })).toBe('inline file given xxy late');
});

test('mappers by glob, Java class and package, each loaded once', async () => {
  const files = Object.fromEntries(
    ['A', 'com/shop/B', 'com/more/deep/C'].map((path) => [`${path}.xml`, mapper(select(path), path.at(-1))]),
  );
  const factory = await build(
    '<mappers><mapper resource="*.xml"/><mapper resource="A.xml"/><mapper class="com.shop.B"/><package name="com.more"/></mappers>',
    { ...files, 'com/more/pom.xml': '<project/>', 'com/more/a.test.mjs': 'throw 1', 'com/more/test/b.mjs': 'throw 1' },
  );
  expect(['A', 'B', 'C'].map((name) => sqlOf(factory, `${name}.s`))).toEqual(['A', 'com/shop/B', 'com/more/deep/C']);
});

test("a Maven project's resources root serves as the class path, and packages take wildcards", async () => {
  const folder = project({
    'src/main/resources/mybatis/config.xml':
      '<configuration><typeAliases><package name="com.**.domain"/><package name="org.*.none"/></typeAliases>' +
      '<mappers><mapper resource="classpath*:mapper/**/*Mapper.xml"/></mappers></configuration>',
    'src/main/resources/com/shop/orders/domain/order.mjs': 'export class Order {}',
    'src/main/resources/mapper/orders/OrderMapper.xml': mapper(select('select 1')),
  });
  const factory = await new SqlSessionFactoryBuilder().build(join(folder, 'src/main/resources/mybatis/config.xml'));
  expect(sqlOf(factory)).toBe('select 1');
  expect(factory.configuration.resolveAlias('order').name).toBe('Order');
});

test('loadMappers serves a configuration made in code', async () => {
  const folder = project({ 'a/m.xml': mapper(select('select 1')) });
  const configuration = new Configuration({});
  await loadMappers(configuration, [join(folder, '**/*.xml'), join(folder, 'a')]);
  expect(sqlOf(new SqlSessionFactory(configuration))).toBe('select 1');
});

test('one relative name in two folders means two handlers', async () => {
  const sql = select('select #{x, typeHandler=./h.mjs#H} as x');
  const factory = await build(`${sqlite}<mappers><mapper resource="*/m.xml"/></mappers>`, {
    'a/m.xml': mapper(sql, 'a'),
    'a/h.mjs': handler('a'),
    'b/m.xml': mapper(sql, 'b'),
    'b/h.mjs': handler('b'),
  });
  expect(await factory.selectOne('a.s', { x: '1' })).toEqual({ x: '1a' });
  expect(await factory.selectOne('b.s', { x: '1' })).toEqual({ x: '1b' });
  await factory.close();
});

test('aliases from packages, ESM-only modules and Java names', async () => {
  const { configuration } = await build(
    '<typeAliases><package name="model"/><package name="com.none"/><typeAlias type="esm-only#Far"/><typeAlias type="com.shop.User"/></typeAliases>',
    {
      'model/a.mjs':
        "export class Book {} export class B { static alias = 'Other' } export const Kind = { A: 'a' }; export function helper() {}",
      'node_modules/esm-only/package.json': '{"name":"esm-only","exports":{".":{"import":"./i.mjs"}}}',
      'node_modules/esm-only/i.mjs': 'export class Far {}',
    },
  );
  expect(['book', 'other', 'far'].map((name) => configuration.resolveAlias(name).name)).toEqual(['Book', 'B', 'Far']);
  expect(configuration.resolveAlias('Kind')).toEqual({ A: 'a' });
  expect(configuration.resolveAlias('helper')).toBeUndefined();
});

test.each([
  ['DB_VENDOR', property('Oracle', 'other') + property('Lite', 'mine')],
  ['./p.mjs', property('SQLite', 'mine')],
])('the databaseIdProvider %s picks the statement', async (type, properties) => {
  const statements = ['other', 'mine'].map((id) => `<select id="s" databaseId="${id}">${id}</select>`).join('');
  const factory = await build(
    `${sqlite}<databaseIdProvider type="${type}">${properties}</databaseIdProvider>${mappers}`,
    {
      'm.xml': mapper(statements),
      'p.mjs':
        'export default class { setProperties(p) { this.p = p; } getDatabaseId(s) { return this.p[s.dialect.name]; } }',
    },
  );
  expect(sqlOf(factory)).toBe('mine');
});

test('only the chosen environment is built', async () => {
  await expect(build(sqlite, {}, { environment: 'b' })).rejects.toThrow(/JNDI/);
  await expect(build(sqlite, {}, { environment: 'production' })).rejects.toThrow(/no environment 'production'.*a, b/);
});

test('logImpl may name a module, which gets the warnings', async () => {
  const { configuration } = await build(
    '<settings><setting name="logImpl" value="./log.mjs"/></settings><reflectorFactory type="a.B"/>',
    { 'log.mjs': 'export default { lines: [], warn(fields, message) { this.lines.push(message); } }' },
  );
  expect(configuration.logger.lines).toEqual([expect.stringMatching(/reflectorFactory.*config\.xml:1/)]);
});

test('a plugin gets its properties, and intercepts', async () => {
  const core = JSON.stringify(fileURLToPath(new URL('../../core/src/index.ts', import.meta.url)));
  const plugin = `import { StatementHandler } from ${core};
    export class Limit {
      static signatures = [{ type: StatementHandler, method: 'prepare' }];
      setProperties({ rows }) { this.rows = rows; }
      intercept(invocation) { invocation.target.boundSql.sql += ' limit ' + this.rows; return invocation.proceed(); }
    }`;
  const plugins = `<plugins><plugin interceptor="./limit.mjs#Limit">${property('rows', '1')}</plugin></plugins>`;
  const files = { 'limit.mjs': plugin, 'm.xml': mapper(select('select 1 as n union select 2')) };
  const factory = await build(sqlite + plugins + mappers, files);
  expect(await factory.selectList('m.s')).toEqual([{ n: 1 }]);
  await factory.close();
});

test('an <objectFactory> gets its properties and makes the results, and an <objectWrapperFactory> only warns', async () => {
  const objects = `export default class {
    setProperties(properties) { this.properties = properties; }
    create() { return { ...this.properties }; }
  }`;
  const logger = { warn: vi.fn() };
  const factories = `<objectFactory type="./objects.mjs">${property('by', 'us')}</objectFactory><objectWrapperFactory type="a.B"/>`;
  const files = { 'objects.mjs': objects, 'm.xml': mapper(select('select 1 as n')) };
  await using factory = await build(factories + sqlite + mappers, files, { logger });
  expect(await factory.selectOne('m.s')).toEqual({ by: 'us', n: 1 });
  expect(logger.warn.mock.calls).toEqual([[{}, expect.stringMatching(/<objectWrapperFactory> has no meaning/)]]);
});

test.each([
  ['POOLED', true],
  ['UNPOOLED', false],
])('a %s data source tells its driver so', async (type, pooled) => {
  const driver = 'export default { createDataSource: (options) => ({ options }) };';
  const properties = property('driver', './driver.mjs') + property('url', 'u');
  const { configuration } = await build(environment(properties, type), { 'driver.mjs': driver });
  expect(configuration.environment.dataSource.options).toEqual({ url: 'u', pooled });
});

test('configure runs before the mappers are compiled, for a file and for a Configuration', async () => {
  const options = {
    async configure(configuration) {
      await Promise.resolve();
      configuration.addMapper({ namespace: 'code', fragments: [{ id: 'part', sql: 'from code' }] });
    },
  };
  const files = { 'm.xml': mapper(select('<include refid="code.part"/>')) };
  expect(sqlOf(await build(mappers, files, options))).toBe('from code');

  const configuration = new Configuration();
  await loadMappers(configuration, project(files));
  const builder = new SqlSessionFactoryBuilder();
  await expect(builder.build(configuration, { environment: 'a' })).rejects.toThrow(/is for a config file/);
  expect(sqlOf(await builder.build(configuration, options))).toBe('from code');
});
