import { existsSync } from 'node:fs';
import { join, posix } from 'node:path';
import { TybatisError } from '@tybatis/core';
import { parseProperties } from '@tybatis/xml';
import { type Document, isAlias, isMap, isScalar, isSeq, LineCounter, parseAllDocuments } from 'yaml';
import type { JavaProject, Resource } from '../java/model.js';
import type { Report } from '../report.js';
import type { Entry } from './config.js';
import { childOf, childrenOf, readSettingsXml, textOf } from './xml-tree.js';

const MAX_NODES = 100_000;

/** A parser's own message is never passed on: it may quote a password. */
function fault(report: Report, file: string, line: number, cause: string): [] {
  report.add('fault', 'Configuration', { file, line }, `This was not read: ${cause}.`);
  return [];
}

function flatten(document: Document, file: string, lines: LineCounter): Entry[] {
  const entries: Entry[] = [];
  let visited = 0;
  function visit(found: unknown, key: string, line: number, depth: number): void {
    if (++visited > MAX_NODES || depth > 50) return;
    const node = isAlias(found) ? found.resolve(document) : found;
    const place = { file, line };
    if (isScalar(node)) entries.push({ key, value: /^(?:~|null)$/.test(`${node}`) ? '' : String(node.value), place });
    else if (isSeq(node)) entries.push({ key, value: node.items.filter(isScalar).join(','), place });
    else if (isMap(node)) {
      const isMerge = (pair: { key: unknown }): number => Number(String(pair.key) === '<<');
      for (const pair of node.items.toSorted((a, b) => isMerge(b) - isMerge(a))) {
        const name = String(pair.key).replace(/^\[(.*)\]$/, '$1');
        const at = isScalar(pair.key) ? lines.linePos(pair.key.range?.[0] ?? 0).line : line;
        if (!isMerge(pair)) visit(pair.value, key ? `${key}.${name}` : name, at, depth + 1);
        else for (const each of isSeq(pair.value) ? pair.value.items : [pair.value]) visit(each, key, at, depth + 1);
      }
    }
  }
  visit(document.contents, '', 1, 0);
  return entries;
}

function yamlDocuments(text: string, file: string, report: Report): Entry[][] {
  const lineCounter = new LineCounter();
  const options = { schema: 'failsafe', uniqueKeys: false, lineCounter, logLevel: 'silent' } as const;
  return [...parseAllDocuments(text, options)].map((document) => {
    const [error] = document.errors;
    if (!error) return flatten(document, file, lineCounter);
    return fault(report, file, lineCounter.linePos(error.pos[0]).line, `its YAML is malformed (${error.code})`);
  });
}

function propertiesDocuments(text: string, file: string, report: Report): Entry[][] {
  let start = 0;
  return text.split(/^[#!]---[ \t]*$/m).map((part) => {
    const lines = part.split('\n');
    const before = start;
    start += lines.length - 1;
    try {
      const entries = new Map<string, Entry>();
      for (const [written, value] of Object.entries(parseProperties(Buffer.from(part), file))) {
        const key = written.replace(/\[\d+\]$/, '');
        const line = before + Math.max(1, lines.findLastIndex((each) => each.trimStart().startsWith(written)) + 1);
        const earlier = key === written ? undefined : entries.get(key);
        entries.set(key, { key, value: earlier ? `${earlier.value},${value}` : value, place: { file, line } });
      }
      return [...entries.values()];
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      return fault(report, file, before + (error.line ?? 1), 'it has a malformed escape');
    }
  });
}

/** What Maven puts in place of `@name@`: the properties of the module's POM, of those above it, and of their profiles. */
function mavenProperties(project: JavaProject, module: string, profiles: readonly string[], report: Report) {
  const folders = module.split('/').map((_name, i, all) => all.slice(0, i + 1).join('/'));
  const properties = new Map<string, string>();
  for (const file of new Set(['', ...folders].map((folder) => posix.join(folder, 'pom.xml')))) {
    const pom = existsSync(join(project.folder, file)) ? readSettingsXml(project, file, report) : undefined;
    const all = childrenOf(childOf(pom, 'profiles'));
    const asked = all.filter((profile) => profiles.includes(textOf(childOf(profile, 'id'))));
    const usual = all.filter((each) => textOf(childOf(childOf(each, 'activation'), 'activeByDefault')) === 'true');
    for (const holder of [pom, ...(asked.length > 0 ? asked : usual)])
      for (const each of childrenOf(childOf(holder, 'properties'))) properties.set(each.name, textOf(each));
  }
  return properties;
}

/** The documents of a YAML or properties file. */
export function readDocuments(
  project: JavaProject,
  { file, module }: Resource,
  profiles: readonly string[],
  report: Report,
): Entry[][] {
  const MARK = /(?<![\w@])@([A-Za-z][\w.-]*)@/g;
  // Until the file is parsed, a mark is a placeholder: YAML does not allow an @ at the start of a value.
  const written = project.readText(file).replace(/\r\n?/g, '\n');
  const text = written.replace(MARK, (_all, name: string) => `\${${name}}`);
  const maven = text.includes('${') ? mavenProperties(project, module, profiles, report) : undefined;
  const documents = (file.endsWith('.properties') ? propertiesDocuments : yamlDocuments)(text, file, report);
  const filtered = (value: string): string =>
    value.replace(/\$\{([\w.-]+)\}/g, (all, name: string) => {
      const known = maven?.get(name);
      if (written.includes(`@${name}@`)) return known ?? `@${name}@`;
      return known === undefined ? all : `\${${name}:${known}}`;
    });
  return documents.map((entries) => entries.map((entry) => ({ ...entry, value: filtered(entry.value) })));
}
