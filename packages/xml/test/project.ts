import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { onTestFinished } from 'vitest';

/** Writes files into a folder that lasts for one test. */
export function project(files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'tybatis-xml-')));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export function build(config, files = {}, options = {}) {
  const folder = project({ 'config.xml': `<configuration>${config}</configuration>`, ...files });
  return new SqlSessionFactoryBuilder().build(join(folder, 'config.xml'), options);
}

export const buildMapper = (content, files = {}) =>
  build('<mappers><mapper resource="m.xml"/></mappers>', { 'm.xml': content, ...files });

export const mapper = (body, namespace = 'm') => `<mapper namespace="${namespace}">${body}</mapper>`;

export const select = (sql) => `<select id="s" resultType="map">${sql}</select>`;

export const sqlOf = (factory, id = 'm.s', parameter = {}) =>
  factory.configuration.getMappedStatement(id).getBoundSql(parameter).sql.replace(/\s+/g, ' ').trim();
