import { statSync } from 'node:fs';
import { ConfigurationError } from '@tybatis/core';
import { readApp } from './app/read-app.js';
import { handlersToRegister } from './app/type-names.js';
import { needTypesOfXml, writeOpen } from './app/write-open.js';
import { writeClasses } from './classes/write-classes.js';
import { Conversion } from './conversion.js';
import { readProject } from './java/read-project.js';
import { writeMappers } from './mappers/write-mappers.js';
import { writeIndex } from './output/index-file.js';
import { Output, type PackageName } from './output/output.js';
import { reportFile } from './output/report-file.js';
import { writeFiles } from './output/write-files.js';
import { type Finding, Report } from './report.js';

export interface ConvertOptions {
  /** The Java project's folder. */
  readonly project: string;
  readonly out: string;
  /** Spring profiles, in place of those that the project makes active. */
  readonly profiles?: readonly string[];
  /** Overwrites files that exist. */
  readonly force?: boolean;
  /** How the output imports one of Tybatis's packages. `@tybatis/NAME` by default. */
  readonly importName?: (name: PackageName) => string;
  readonly onProgress?: (done: number, total: number, file: string) => void;
}

export interface Converted {
  /** The paths that were written, from the output's folder. */
  readonly files: readonly string[];
  readonly reportFile: string;
  readonly counts: Readonly<Record<string, number>>;
  readonly findings: readonly Finding[];
}

const REPORT_FILE = 'REPORT.md';

/** Writes a Java project's mappers, classes and configuration as TypeScript. It runs nothing of that project. */
export async function convertJavaProject(options: ConvertOptions): Promise<Converted> {
  const { out, profiles, force = false, importName = (name) => `@tybatis/${name}`, onProgress = () => {} } = options;
  if (!statSync(options.project, { throwIfNoEntry: false })?.isDirectory())
    throw new ConfigurationError(`There is no folder ${options.project}.`);
  const report = new Report();
  const project = await readProject(options.project, report, onProgress, out);
  const app = await readApp(project, profiles, report);
  const conversion = new Conversion(project, app, new Output(importName), report);

  for (const { javaType } of handlersToRegister(conversion, app)) if (javaType) conversion.handledTypes.add(javaType);
  const mappers = writeMappers(conversion);
  if (mappers.length + app.mappers.length === 0)
    throw new ConfigurationError(`${options.project} has no mapper interface and no mapper XML under src/main.`);
  needTypesOfXml(conversion, app);
  const classes = writeClasses(conversion);
  await writeOpen(conversion, app, mappers, classes);
  writeIndex(conversion, [...mappers, ...classes]);

  conversion.output.add(REPORT_FILE, reportFile(report));
  const files = conversion.output.files();
  writeFiles(out, files, force);
  return { files: [...files.keys()], reportFile: REPORT_FILE, counts: report.counts, findings: report.findings };
}
