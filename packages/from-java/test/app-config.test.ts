import { afterEach, expect, test, vi } from 'vitest';
import { databases, freshUrl } from '../../../tests/support/databases.js';
import { convert, javaFiles, mapperXml, RESOURCES } from './app-support.js';

const YML = `${RESOURCES}/application.yml`;

afterEach(() => vi.unstubAllEnvs());

const PROFILES = {
  'pom.xml': `<project><profiles><profile><id>usual</id><activation><activeByDefault>true</activeByDefault></activation>
    <properties><stage>dev</stage></properties></profile></profiles></project>`,
  [YML]: `spring.profiles:
  active: @stage@
  group.dev: [db]
mybatis.configuration:
  default-fetch-size: \${rows:7}
---
spring.config.activate.on-profile: "db & !live"
mybatis.configuration.mapUnderscoreToCamelCase: true
`,
  [`${RESOURCES}/application-db.properties`]: 'spring.datasource.hikari.jdbc-url=jdbc:mysql://localhost/dev',
  [`${RESOURCES}/application-live.yaml`]: 'rows: 9\nspring.datasource.url: jdbc:postgresql://localhost/live',
};

test('follows profiles, groups, Maven properties and placeholders', async () => {
  const usual = await convert(PROFILES);
  expect(usual.read('open.ts')).toContain("url: 'jdbc:mysql://localhost/dev'");
  expect((await usual.open()).configuration.settings).toMatchObject({
    defaultFetchSize: 7,
    mapUnderscoreToCamelCase: true,
  });
  const live = await convert(PROFILES, ['live']);
  expect(Object.keys(JSON.parse(live.read('package.json')).peerDependencies)).toEqual([
    '@tybatis/core',
    '@tybatis/driver-pg',
    '@tybatis/xml',
  ]);
  expect((await live.open()).configuration.settings).toMatchObject({
    defaultFetchSize: 9,
    mapUnderscoreToCamelCase: false,
  });
  await expect(convert(PROFILES, ['lve'])).rejects.toThrow("no profile 'lve'");
});

test.each([
  'url: jdbc:mysql://localhost/a\n  password: hunter2',
  'url: jdbc:mysql://localhost/a\n  password: "@hunter2@"',
  'url: jdbc:mysql://localhost/a\n  password: ${PASS:hunter2}',
  'url: jdbc:mysql://me:hunter2@localhost/a',
  'url: jdbc:mysql://me:x/y?hunter2@localhost/a',
  'url: jdbc:mysql://localhost/a?user=me&password=x&hunter2&trustCertificateKeyStorePassword=hunter2',
  'url: ${URL:jdbc:mysql://me:hunter2@localhost/a}',
  'url: jdbc:mysql://${HOST:me:hunter2@localhost}/a',
  'url: jdbc:mysql://${HOST:me:hunter2}@localhost/a',
  'url: jdbc:sqlserver://localhost;password=hunter2',
  'url: jdbc:oracle:thin:me/hunter2@localhost:1521:a',
  'password: "hunter2\n  url: [',
])('copies no secret from %j', async (lines) => {
  const { all } = await convert({ [YML]: `spring.datasource:\n  ${lines}\n` });
  expect(all).not.toMatch(/hunter2/i);
});

test('takes a given url, then the environment, then the primary data source', async () => {
  const { open, report } = await convert({
    [YML]: `spring.datasource.dynamic:
  primary: main
  datasource:
    master.url: jdbc:mysql://localhost/other
    main:
      url: jdbc:mysql://\${SHOP_HOST}/shop?useUnicode=true
      username: nobody
      password: \${SHOP_PASSWORD}
`,
  });
  expect(report).toContain('master.url is another data source');
  await expect(open({})).rejects.toThrow('needs SHOP_HOST');
  vi.stubEnv('SHOP_HOST', 'localhost');
  await expect(open({})).rejects.toThrow('set SHOP_PASSWORD or DB_PASSWORD');
  vi.stubEnv('DB_URL', await freshUrl(databases.mysql));
  expect(await (await open({})).selectOne('shop.Ping.one')).toBe(1);
  vi.stubEnv('DB_USERNAME', 'nobody');
  const factory = await open({ url: await freshUrl(databases.pg) });
  expect([factory.configuration.dialect.name, await factory.selectOne('shop.Ping.one')]).toEqual(['PostgreSQL', 1]);
});

test('counts an upsert as JDBC does', async () => {
  const { open } = await convert({
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      `<update id="make">create table t (id int primary key, n int)</update>
       <insert id="put">insert into t values (1, #{n}) on duplicate key update n = #{n}</insert>`,
    ),
  });
  const url = await freshUrl(databases.mysql);
  const factory = await open({ url: `jdbc:${url}${url.includes('?') ? '&' : '?'}useUnicode=true&autoReconnect=true` });
  await factory.update('a.make');
  expect([await factory.insert('a.put', 1), await factory.insert('a.put', 2)]).toEqual([1, 2]);
});

test('reads mybatis-config.xml by way of Spring XML, and keeps a secret property out', async () => {
  const { open, all } = await convert({
    'src/main/webapp/WEB-INF/beans.xml': `<beans><bean class="org.mybatis.spring.SqlSessionFactoryBean">
      <property name="configLocation" value="classpath:conf.xml"/></bean></beans>`,
    [`${RESOURCES}/conf.xml`]: `<configuration>
      <properties><property name="greeting" value="hi"/><property name="aesKey" value="hunter2"/></properties>
      <settings><setting name="defaultStatementTimeout" value="5"/></settings>
      <databaseIdProvider type="DB_VENDOR"><property name="SQLite" value="lite"/></databaseIdProvider></configuration>`,
    [`${RESOURCES}/a.xml`]: mapperXml(
      'a',
      `<select id="greet" databaseId="lite" resultType="string">select '\${greeting}'</select>
       <select id="key" resultType="string">select '\${aesKey}'</select>`,
    ),
  });
  expect(all).not.toContain('hunter2');
  const factory = await open();
  expect([await factory.selectOne('a.greet'), factory.configuration.settings.defaultStatementTimeout]).toEqual([
    'hi',
    5,
  ]);
  await expect(factory.selectOne('a.key')).rejects.toThrow('AESKEY');
  vi.stubEnv('AESKEY', 'k');
  expect(await (await open()).selectOne('a.key')).toBe('k');
});

test('reads settings made in Java, and not those in comments', async () => {
  const { open } = await convert(
    javaFiles({
      Setup: `import org.mybatis.spring.boot.autoconfigure.ConfigurationCustomizer;
      class Setup { ConfigurationCustomizer customizer() { return c -> {
        c.setMapUnderscoreToCamelCase(true); // c.setCacheEnabled(false);
        c.setLocalCacheScope(LocalCacheScope.STATEMENT); }; } }`,
    }),
  );
  expect((await open()).configuration.settings).toMatchObject({
    mapUnderscoreToCamelCase: true,
    cacheEnabled: true,
    localCacheScope: 'STATEMENT',
  });
});

test('of several applications, takes the one that has the database', async () => {
  const { read, report } = await convert({
    [`gateway/${YML}`]: 'server.port: 80',
    'gateway/pom.xml': '<project/>',
    [`shop/${YML}`]: 'spring.datasource.druid.master.url: jdbc:mysql://localhost/shop',
    'shop/pom.xml': '<project/>',
  });
  expect(read('open.ts')).toContain('localhost/shop');
  expect(report).toContain(`settings of shop/${YML}`);
});
