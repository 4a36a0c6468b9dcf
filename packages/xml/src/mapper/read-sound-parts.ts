import { readFileSync } from 'node:fs';
import { type Configuration, type MapperDefinition, type StatementKind, TybatisError } from '@tybatis/core';
import { parseDocument } from '../document/parse-document.js';
import { childrenOf } from '../document/xml-element.js';
import { fileSystem } from '../file-system/file-system.js';
import { readXmlText } from '../file-system/read-xml-text.js';
import { readMapper } from './read-mapper.js';
import { failingStatement } from './repairs.js';

export interface SoundParts {
  readonly definition: MapperDefinition | undefined;
  /** Each with the full id of the part that it took out, or with the namespace if it took all. */
  readonly faults: readonly (readonly [id: string, fault: TybatisError])[];
}

const MARKUP = /<!--[\s\S]*?-->|<!\[CDATA\[[\s\S]*?\]\]>|<\?[\s\S]*?\?>|<\/?[^\s!?<>/](?:"[^"]*"|'[^']*'|[^"'<>])*>/g;
const STATEMENT = /<(select|insert|update|delete)\s(?:[^<>]*?\s)?id\s*=\s*["']([^"'.]+)["']/g;

async function attempt<T>(file: string, action: () => Promise<T>): Promise<T | TybatisError> {
  try {
    return await action();
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    return error.addContext({ location: { file, line: 1 } });
  }
}

/** Where each child of the root starts and ends, in a well-formed document. */
function spansOf(text: string): [start: number, end: number][] {
  const spans: [number, number][] = [];
  let [depth, start] = [0, 0];
  for (const { 0: tag, index } of text.matchAll(MARKUP)) {
    if (/^<[!?]/.test(tag)) continue;
    if (depth === 1) start = index;
    depth += tag.startsWith('</') ? -1 : tag.endsWith('/>') ? 0 : 1;
    if (depth === 1 && index >= start && start > 0) spans.push([start, index + tag.length]);
  }
  return spans;
}

/** Reads each child of the root alone, and then the file without those that fail. Lines keep their numbers. */
async function readByParts(file: string, configuration: Configuration): Promise<SoundParts | undefined> {
  const text = readXmlText(file);
  const root = parseDocument(text, file);
  const children = childrenOf(root);
  const spans = spansOf(text);
  if (spans.length !== children.length) return undefined;
  function readOnly(isKept: (index: number) => boolean): Promise<MapperDefinition> {
    const pieces = spans.map(([start, end], i) => {
      const part = text.slice(start, end);
      return text.slice(spans[i - 1]?.[1] ?? 0, start) + (isKept(i) ? part : part.replace(/[^\r\n]/g, ''));
    });
    return readMapper(pieces.join('') + text.slice(spans.at(-1)?.[1] ?? 0), file, configuration, fileSystem);
  }

  const { namespace } = await readOnly(() => false);
  const outcomes: unknown[] = [];
  for (const i of spans.keys()) outcomes.push(await attempt(file, () => readOnly((other) => other === i)));
  const definition = await readOnly((i) => !(outcomes[i] instanceof TybatisError));
  const statements = [...(definition.statements ?? [])];
  const faults: [string, TybatisError][] = [];
  for (const [i, { name, attributes, location }] of children.entries()) {
    const fault = outcomes[i];
    if (!(fault instanceof TybatisError)) continue;
    const { id = '', databaseId } = attributes;
    faults.push([`${namespace}.${id}`, fault]);
    if (id && /^(?:select|insert|update|delete)$/.test(name))
      statements.push(failingStatement({ id, kind: name as StatementKind, databaseId, location }, fault));
  }
  return { definition: { ...definition, statements }, faults };
}

/** What can be told of a malformed file: its namespace and its statements' ids. Each fails with the fault. */
function outline(file: string, fault: TybatisError): SoundParts {
  const text = readFileSync(file, 'utf8').replace(/<!--[\s\S]*?-->/g, '');
  const namespace = /<mapper\s[^>]*?namespace\s*=\s*["']([^"']+)/.exec(text)?.[1] ?? '';
  const kinds = new Map([...text.matchAll(STATEMENT)].map(([, kind, id]) => [id as string, kind as StatementKind]));
  const statements = [...kinds].map(([id, kind]) => failingStatement({ id, kind }, fault));
  const definition = namespace ? { namespace, statements, location: { file, line: 1 } } : undefined;
  return { definition, faults: [[namespace, fault]] };
}

/** As much of a mapper file as can be read. */
export async function readSoundParts(file: string, configuration: Configuration): Promise<SoundParts> {
  const whole = await attempt(file, () => readMapper(readXmlText(file), file, configuration, fileSystem));
  if (!(whole instanceof TybatisError)) return { definition: whole, faults: [] };
  const parts = await attempt(file, () => readByParts(file, configuration));
  return parts instanceof TybatisError ? outline(file, parts) : (parts ?? outline(file, whole));
}
