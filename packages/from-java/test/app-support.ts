import { readFileSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { SqlSessionFactory } from '@tybatis/core';
import { onTestFinished } from 'vitest';
import { folderWith } from '../../../tests/support/files.js';
import { convertJavaProject } from '../src/index.js';

export const MODULES = fileURLToPath(new URL('../../../node_modules', import.meta.url));
export const RESOURCES = 'src/main/resources';

export const mapperXml = (namespace: string, body: string): string =>
  `<mapper namespace="${namespace}">\n${body}\n</mapper>`;

/** Files for classes of the package `shop`, or of one below it. */
export function javaFiles(classes: Record<string, string>): Record<string, string> {
  const files = Object.entries(classes).map(([path, text]) => {
    const packageName = ['shop', ...path.split('/').slice(0, -1)].join('.');
    return [`src/main/java/shop/${path}.java`, `package ${packageName}; ${text}`];
  });
  return Object.fromEntries(files);
}

/** Converts a project that has these files, and one mapper of its own. */
export async function convert(files: Record<string, string | Uint8Array>, profiles?: string[]) {
  const ping = {
    [`${RESOURCES}/shop/Ping.xml`]: mapperXml('shop.Ping', '<select id="one" resultType="int">select 1</select>'),
  };
  const out = folderWith({});
  const result = await convertJavaProject({ project: folderWith({ ...ping, ...files }), out, profiles });
  symlinkSync(MODULES, join(out, 'node_modules'), 'junction');
  const read = (path: string): string => readFileSync(join(out, path), 'utf8');
  const load = () => import(join(out, 'index.ts'));
  const warnings: string[] = [];
  async function open(options: object = { url: ':memory:' }): Promise<SqlSessionFactory> {
    const logger = { warn: (_fields: object, message: string) => warnings.push(message) };
    const factory = await (await load()).open({ logger, ...options });
    onTestFinished(() => factory.close());
    return factory;
  }
  const findings = result.findings.map(
    ({ severity, file, line, message }) => `${severity} ${file.replace(/.*\//, '')}:${line} ${message}`,
  );
  return {
    out,
    read,
    load,
    open,
    warnings,
    files: result.files,
    report: findings.join('\n'),
    all: result.files.map(read).join('\n'),
  };
}
