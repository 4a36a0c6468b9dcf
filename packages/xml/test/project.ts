import { realpathSync } from 'node:fs';
import { join } from 'node:path';
import { SqlSessionFactoryBuilder } from '@tybatis/xml';
import { folderWith } from '../../../tests/support/files.js';

/** A folder that lasts for one test, by the path that modules in it get. */
export const project = (files) => realpathSync(folderWith(files));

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
