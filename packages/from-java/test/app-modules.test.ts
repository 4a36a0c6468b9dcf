import { expect, test } from 'vitest';
import { convert, mapperXml, RESOURCES } from './app-support.js';
import { compile } from './examples-support.js';

const pom = (name: string, ...needs: string[]): string =>
  `<project><parent><artifactId>root</artifactId></parent><artifactId>${name}</artifactId><dependencies>
    ${needs.map((each) => `<dependency><artifactId>${each}</artifactId></dependency>`).join('')}</dependencies></project>`;
const application = (name: string) => ({
  [`${name}/${RESOURCES}/application.properties`]: `spring.datasource.url=jdbc:sqlite:${name}.db\nmybatis.type-aliases-package=shop`,
});
const mapper = (module: string, name: string) => ({
  [`${module}/${RESOURCES}/shop/${name}.xml`]: mapperXml(`shop.${name}`, ''),
});

test.each([
  [
    'Maven',
    {
      'start/pom.xml': pom('start', 'shop-web'),
      'web/pom.xml': pom('shop-web', 'shop-data'),
      'data/pom.xml': pom('shop-data'),
      'jobs/pom.xml': pom('jobs'),
    },
  ],
  [
    'Gradle',
    {
      'start/build.gradle': "implementation project(':web')",
      'web/build.gradle.kts': 'api(project(":data"))',
      'data/build.gradle': '',
      'jobs/build.gradle': '',
    },
  ],
])('the main application is the one whose %s build holds the most mappers', async (_tool, buildFiles) => {
  const { read } = await convert({
    ...buildFiles,
    ...application('jobs'),
    ...application('start'),
    'web/src/main/java/shop/Web.java': 'package shop; class Web {}',
    ...mapper('jobs', 'Jobs'),
    ...mapper('data', 'Users'),
    ...mapper('data', 'Orders'),
  });
  expect(read('open.ts')).toContain('jdbc:sqlite:start.db');
});

test("a code generator's template is no mapper file", async () => {
  const { report } = await convert({ [`${RESOURCES}/templates/\${name}Mapper.xml`]: mapperXml('${name}', '<#if x>') });
  expect(report).not.toContain('fault');
});

test("a deployment's config file does not replace the application's", async () => {
  const { read } = await convert({
    [`${RESOURCES}/application.properties`]: 'spring.datasource.url=jdbc:sqlite:own.db',
    'src/main/build/config/application.properties': 'spring.datasource.url=jdbc:sqlite:deployed.db',
  });
  expect(read('open.ts')).toContain('jdbc:sqlite:own.db');
});

test.each([
  ['', ':memory:', 'integer'],
  ['', 'jdbc:sqlite::memory:?date_class=TEXT', 'text'],
  ['?date_class=TEXT', ':memory:', 'text'],
])("an application on SQLite stores dates as Java's driver does (%s, %s)", async (query, url, stored) => {
  const { open } = await convert({
    [`${RESOURCES}/application.properties`]: `spring.datasource.url=jdbc:sqlite:own.db${query}`,
    [`${RESOURCES}/a.xml`]: mapperXml('a', '<select id="type" resultType="string">select typeof(#{at})</select>'),
  });
  expect(await (await open({ url })).selectOne('a.type', { at: new Date() })).toBe(stored);
});

test('a mapper whose cache is a Java class runs without one, and the report says so once', async () => {
  const body =
    '<cache type="org.caches.Big"><property name="ttl" value="1"/></cache><select id="one" resultType="int">select 1</select>';
  const { open, report, warnings, out } = await convert({
    [`${RESOURCES}/a.xml`]: mapperXml('a', body),
    [`${RESOURCES}/b.xml`]: mapperXml('b', body),
  });
  expect([await (await open()).selectOne('b.one'), warnings]).toEqual([1, []]);
  expect(report.match(/.*org.caches.Big.*/g)).toEqual([expect.stringMatching(/^todo a.xml:2 .* run without one/)]);
  expect(compile(out, '')).toBe('');
});
