import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { Database } from '../../../tests/support/databases.js';
import { folderWith } from '../../../tests/support/files.js';

export const bin = fileURLToPath(new URL('../bin/tybatis.js', import.meta.url));

/** Runs the built command. */
export function tybatis(
  args: string[],
  cwd: string,
  env = {},
): Promise<{ code: number; stdout: string; stderr: string }> {
  const options = { cwd, env: { ...process.env, FORCE_COLOR: '0', ...env }, maxBuffer: 2 ** 26 };
  return new Promise((resolve) => {
    execFile(process.execPath, [bin, ...args], options, (error, stdout, stderr) =>
      resolve({ code: error?.code ?? 0, stdout, stderr }),
    );
  });
}

const root = fileURLToPath(new URL('../../..', import.meta.url));

/** A project inside the clone, so that it finds our packages. `config` is what follows its environments. */
export function projectOn(driver: string, url: string, files: Record<string, string>, config = ''): string {
  const xml = `<configuration>
    <environments default="a"><environment id="a"><transactionManager type="JDBC"/><dataSource type="POOLED">
      <property name="driver" value="@tybatis/driver-${driver}"/><property name="url" value="${url}"/>
    </dataSource></environment></environments>${config}
  </configuration>`;
  const tsconfig = JSON.stringify({ extends: join(root, 'tsconfig.base.json') });
  return folderWith(
    { 'mybatis-config.xml': xml, 'package.json': '{"type":"module"}', 'tsconfig.json': tsconfig, ...files },
    join(root, '.samples'),
  );
}

/** The compiler's complaints. */
export function compile(cwd: string, ...flags: string[]): Promise<string> {
  return new Promise((resolve) => {
    execFile(process.execPath, [join(root, 'node_modules/typescript/bin/tsc'), '-p', cwd, ...flags], (error, stdout) =>
      resolve(error ? stdout || error.message : ''),
    );
  });
}

/** Runs statements in which `"` quotes names, on MySQL too. */
export async function execute({ driver, key }: Database, url: string, statements: string[]): Promise<void> {
  const dataSource = driver.createDataSource({ url });
  const connection = await dataSource.acquire('setup');
  const ticked = (_: string, name: string) => `\`${name.replaceAll('""', '"').replaceAll('`', '``')}\``;
  try {
    for (const text of statements) {
      const sql = key === 'mysql' ? text.replace(/"((?:[^"]|"")*)"/g, ticked) : text;
      await connection.execute({ id: 'setup', sql, values: [], parameters: [], type: 'STATEMENT' });
    }
  } finally {
    connection.release();
    await dataSource.close();
  }
}
