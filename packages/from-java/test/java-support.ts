import { folderWith } from '../../../tests/support/files.js';
import type { JavaType, TypeRef } from '../src/java/model.js';
import { readProject } from '../src/java/read-project.js';
import { Report } from '../src/report.js';

export async function readFolder(folder: string) {
  const report = new Report();
  const project = await readProject(folder, report);
  const type = (name: string) => project.sources.find(name) as JavaType;
  return {
    ...project,
    type,
    names: project.sources.types.map(({ qualifiedName }) => qualifiedName),
    findings: report.findings.map(({ severity, file, line, message }) => `${severity} ${file}:${line} ${message}`),
    fieldTypes: (name: string) => type(name).fields.map((field) => shown(field.type)),
    constants: (name: string) => type(name).fields.map((f) => project.sources.constantOf(f.initializer, type(name))),
  };
}

export const read = (files: Record<string, string | Uint8Array>) => readFolder(folderWith(files));

/** As Java would write it, with `'` before a type variable. */
export function shown({ name, args, dimensions, isVariable }: TypeRef): string {
  return `${isVariable ? "'" : ''}${name}${args.length > 0 ? `<${args.map(shown)}>` : ''}${'[]'.repeat(dimensions)}`;
}
