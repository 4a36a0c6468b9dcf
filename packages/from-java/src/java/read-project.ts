import { readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import type { Report } from '../report.js';
import { ancestorsOf } from './ancestors.js';
import { Constants } from './constants.js';
import { decodeText } from './decode-text.js';
import { findFiles } from './find-files.js';
import type { JavaProject, JavaType } from './model.js';
import { Names } from './names.js';
import { readFile } from './read-file.js';
import { javaParser, type Parse, syntaxFaults, withoutUnicodeEscapes } from './syntax.js';

const TOPIC = 'Java sources';

const withInner = (type: JavaType): JavaType[] => [type, ...type.inner.flatMap(withInner)];

function typesIn(file: string, source: string, names: Names, parse: Parse, report: Report): JavaType[] {
  return parse(source, (root) => {
    const faults = syntaxFaults(root);
    const [first] = faults;
    const isKept = faults.every(({ isInBody }) => isInBody);
    if (first) {
      const outcome = isKept ? "A method's body does not parse" : 'The file does not parse, and is left out';
      report.add('fault', TOPIC, { file, line: first.line }, `${outcome}: ${first.cause}.`);
    }
    return isKept ? readFile(root, file, source, names, parse) : [];
  });
}

/** Java refuses such a type, and whoever follows `superclass` would never end, so the cycle is cut there. */
function cutCycle(type: JavaType, names: Names, report: Report): void {
  const leadsBack = ({ name }: { name: string }) => {
    const parent = names.types.get(name);
    return parent !== undefined && names.lineage(parent).includes(type);
  };
  const superclass = type.superclass && leadsBack(type.superclass) ? undefined : type.superclass;
  const interfaces = type.interfaces.filter((ref) => !leadsBack(ref));
  if (superclass === type.superclass && interfaces.length === type.interfaces.length) return;
  Object.assign(type, { superclass, interfaces });
  report.add('fault', TOPIC, type.place, `${type.qualifiedName} inherits from itself. That supertype is left out.`);
}

/** Reads every Java source of a project. What is wrong with one file is reported, and the rest goes on. */
export async function readProject(
  project: string,
  report: Report,
  onProgress: (done: number, total: number, file: string) => void = () => {},
  out?: string,
): Promise<JavaProject> {
  const folder = resolve(project);
  const readText = (file: string) => decodeText(readFileSync(join(folder, file)));
  const { java, resources } = findFiles(folder, report, out && resolve(out));
  const parse = await javaParser();
  const names = new Names();
  const find = (name: string) => names.types.get(name);
  const types: JavaType[] = [];

  const add = (top: JavaType) => {
    const first = find(top.qualifiedName);
    if (first) {
      const message = `${top.qualifiedName} is also declared in ${first.place.file}, and only that one is read.`;
      report.add('todo', TOPIC, top.place, message);
      return;
    }
    for (const type of withInner(top)) {
      types.push(type);
      names.types.set(type.qualifiedName, type).set(type.binaryName, type);
    }
  };
  for (const [i, file] of java.entries()) {
    try {
      typesIn(file, withoutUnicodeEscapes(readText(file)), names, parse, report).forEach(add);
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      report.add('fault', TOPIC, { file, line: 1 }, `The file cannot be read, and is left out: ${code ?? message}.`);
    }
    onProgress(i + 1, java.length, file);
  }
  names.finish();
  // Worked out before any cut, so that every type of a cycle is reported.
  for (const type of types) names.lineage(type);
  for (const type of types) cutCycle(type, names, report);

  const constants = new Constants(names);
  return {
    folder,
    resources,
    readText,
    sources: {
      types,
      find,
      ancestorsOf: (type) => ancestorsOf(type, find),
      constantOf: (expression, within) => constants.of(expression, within),
    },
  };
}
