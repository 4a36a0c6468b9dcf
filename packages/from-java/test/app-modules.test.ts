import { expect, test } from 'vitest';
import { convert, mapperXml, RESOURCES } from './app-support.js';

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
