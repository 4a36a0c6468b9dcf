import { dirname, relative, resolve, sep } from 'node:path';
import { didYouMean, type MappedStatement, TybatisError } from '@tybatis/core';
import { importName } from '../import-name.js';
import type { Import } from './annotations.js';
import { type MethodText, mapperMethod } from './mapper-method.js';
import { isInCode } from './method-names.js';
import type { Method, ModuleWriter } from './module-writer.js';
import { HEADER } from './output-folder.js';
import { declareParameters } from './parameter-types.js';
import { type Problem, problemAt } from './problem.js';
import { RowTypes } from './row-types.js';
import { interfaceOf, quote } from './typescript-text.js';

function coreImport(names: ReadonlySet<string>, out: string): string[] {
  if (names.size === 0) return [];
  const sortKey = (name: string): string => name.replace('type ', '');
  const sorted = [...names].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  sorted.sort((a, b) => sortKey(a).toUpperCase().charCodeAt(0) - sortKey(b).toUpperCase().charCodeAt(0));
  const from = `from ${quote(importName('core', out))};`;
  const line = `import { ${sorted.join(', ')} } ${from}`;
  return [line.length <= 120 ? line : `import {\n${sorted.map((name) => `  ${name},\n`).join('')}} ${from}`];
}

function importLines(imports: readonly Import[], out: string): string[] {
  const lines = imports.flatMap(({ names, module, location }) => {
    const path = relative(out, resolve(dirname(location.file), module)).replaceAll(sep, '/');
    const from = !module.startsWith('.') ? module : path.startsWith('../') ? path : `./${path}`;
    return names.map((name) => `import type { ${name} } from ${quote(from)};`);
  });
  return [...new Set(lines)].sort();
}

function misplacedAnnotations({ statement, annotations, described }: Method, declared: string): Problem[] {
  const known = [...declared.matchAll(/^ {2}(\w+)\??:/gm)].map(([, name = '']) => name);
  const unused = (overrides: typeof annotations.types, what: string): Problem[] =>
    [...overrides]
      .filter(([, { isUsed }]) => !isUsed)
      .map(([path, { location }]) =>
        problemAt(location, 'error', `${statement.id} has no ${what} '${path}'.${didYouMean(path, known)}`),
      );
  const { one, many } = annotations;
  const isOnWrite = (one || many) && statement.sqlCommandType !== 'SELECT';
  return [
    ...(isOnWrite ? [problemAt(one ?? many, 'error', `${one ? '@one' : '@many'} belongs on a <select>.`)] : []),
    ...(one && many ? [problemAt(many, 'error', 'Write @one or @many, not both.')] : []),
    ...(described.doubt === undefined ? unused(annotations.types, 'result property') : []),
    ...unused(annotations.params, 'parameter'),
  ];
}

/** A statement in a decorator has its method already, and gets only the types to write that with. */
function declareTypes(method: Method, writer: ModuleWriter): void {
  declareParameters(method, writer);
  if (method.statement.sqlCommandType === 'SELECT') new RowTypes(method, writer).declare();
}

/** The file for one namespace. `out` is its folder. The text is of no use if there are faults. */
export function mapperModule(
  methods: readonly Method[],
  writer: ModuleWriter,
  imports: readonly Import[],
  out: string,
): { text: string; faults: Map<MappedStatement, Problem[]> } {
  const { mapperName, statement: first } = methods[0] as Method;
  const faults = new Map<MappedStatement, Problem[]>();
  const written: MethodText[] = [];
  for (const method of methods) {
    const { statement } = method;
    const start = writer.declarations.length;
    try {
      if (isInCode(statement)) declareTypes(method, writer);
      else written.push(mapperMethod(method, writer));
      const misplaced = misplacedAnnotations(method, writer.declarations.slice(start).join('\n'));
      if (misplaced.length > 0) faults.set(statement, misplaced);
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      faults.set(statement, [problemAt(statement.location, 'error', `${statement.id}: ${error.reason}`)]);
    }
  }

  const body = [...writer.declarations];
  if (written.length > 0) {
    const signatures = written.flatMap((each) => each.signatures);
    const members = written.map(({ member }) => member).join('');
    writer.imports.add('defineMapper');
    body.push(
      interfaceOf(mapperName, signatures),
      `export const ${mapperName} = defineMapper<${mapperName}>(${quote(first.namespace)}, {\n${members}});`,
    );
  }
  const overrides = methods.flatMap(({ annotations: { types, params } }) => [...types.values(), ...params.values()]);
  const words = new Set(overrides.flatMap(({ type, isUsed }) => (isUsed && type.match(/[\w$]+/g)) || []));
  const used = imports.map((each) => ({ ...each, names: each.names.filter((name) => words.has(name)) }));
  const head = [...coreImport(writer.imports, out), ...importLines(used, out)].join('\n');
  return { text: `${[HEADER, head, body.join('\n\n') || 'export {};'].filter(Boolean).join('\n\n')}\n`, faults };
}
