import { spawnSync } from 'node:child_process';
import { symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { folderWith } from '../../../tests/support/files.js';
import { Conversion } from '../src/conversion.js';
import { readProject } from '../src/java/read-project.js';
import { Output } from '../src/output/output.js';
import { writeFiles } from '../src/output/write-files.js';
import { Report } from '../src/report.js';

const MODULES = fileURLToPath(new URL('../../../node_modules', import.meta.url));

/** A conversion of classes of the package `shop`, given by name, with nothing written yet. */
export async function conversionOf(classes: Record<string, string>) {
  const files = Object.entries(classes).map(([name, text]) => [
    `src/main/java/shop/${name}.java`,
    `package shop;\n${text}`,
  ]);
  const report = new Report();
  const project = await readProject(folderWith(Object.fromEntries(files)), report, () => {});
  const app = { mappers: [], usesMybatisPlus: false, settings: {}, dbConfig: {} };
  return new Conversion(project, app, new Output((name) => `@tybatis/${name}`), report);
}

/** Writes the output where it finds the packages. */
export function written({ output }: Conversion): string {
  const folder = folderWith({ 'package.json': '{ "type": "module" }' });
  writeFiles(folder, output.files(), false);
  symlinkSync(MODULES, join(folder, 'node_modules'), 'junction');
  return folder;
}

/** What the compiler says of a program in the output's folder. */
export function compile(folder: string, program: string): string {
  writeFileSync(join(folder, 'use.ts'), program);
  const options = { strict: true, noEmit: true, skipLibCheck: true, module: 'NodeNext', types: ['node'] };
  writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions: options, files: ['use.ts'] }));
  const { stdout, stderr } = spawnSync(process.execPath, [join(MODULES, 'typescript/bin/tsc'), '-p', folder]);
  return `${stdout}${stderr}`;
}
