import { dirname, relative, resolve, sep } from 'node:path';
import { didYouMean, TybatisError } from '@tybatis/core';
import { importName } from '../import-name.js';
import type { Import } from './annotations.js';
import type { Method, ModuleWriter } from './module-writer.js';
import { HEADER } from './output-folder.js';
import { signatureOf } from './parameter-types.js';
import { type Problem, problemAt } from './problem.js';
import { RowTypes } from './row-types.js';
import { arrayOf, interfaceOf, memberName, quote, union } from './typescript-text.js';

const DECORATORS = { SELECT: 'Select', INSERT: 'Insert', UPDATE: 'Update', DELETE: 'Delete' };

function importLines(imports: readonly Import[], out: string): string[] {
  const lines = imports.flatMap(({ names, module, location }) => {
    const path = relative(out, resolve(dirname(location.file), module)).replaceAll(sep, '/');
    const from = !module.startsWith('.') ? module : path.startsWith('../') ? path : `./${path}`;
    return names.map((name) => `import type { ${name} } from ${quote(from)};`);
  });
  return [...new Set(lines)].sort();
}

function resultOf(method: Method, writer: ModuleWriter): string {
  if (method.statement.sqlCommandType !== 'SELECT') return 'number';
  const rows = new RowTypes(method, writer);
  rows.declare();
  return method.annotations.one ? `${method.rowName} | null` : arrayOf(union(method.rowName, rows.mayBeNull && 'null'));
}

function misplacedAnnotations({ statement, annotations, described }: Method, declared: string): Problem[] {
  const known = [...declared.matchAll(/^ {2}(\w+)\??:/gm)].map(([, name = '']) => name);
  const unused = (overrides: typeof annotations.types, what: string): Problem[] =>
    [...overrides]
      .filter(([, { isUsed }]) => !isUsed)
      .map(([path, { location }]) =>
        problemAt(location, 'error', `${statement.id} has no ${what} '${path}'.${didYouMean(path, known)}`),
      );
  const isOnWrite = annotations.one && statement.sqlCommandType !== 'SELECT';
  return [
    ...(isOnWrite ? [problemAt(annotations.one, 'error', '@one belongs on a <select>.')] : []),
    ...(described.doubt === undefined ? unused(annotations.types, 'result property') : []),
    ...unused(annotations.params, 'parameter'),
  ];
}

/** The file for one namespace. `out` is its folder. */
export function mapperModule(
  methods: readonly Method[],
  writer: ModuleWriter,
  imports: readonly Import[],
  out: string,
): { text: string; problems: Problem[] } {
  const { mapperName, statement: first } = methods[0] as Method;
  const problems: Problem[] = [];
  const signatures: string[] = [];
  const members: string[] = [];
  for (const method of methods) {
    const { statement, name, annotations } = method;
    const start = writer.declarations.length;
    try {
      const { parameters, names } = signatureOf(method, writer);
      signatures.push(`${memberName(name)}(${parameters.join(', ')}): Promise<${resultOf(method, writer)}>`);
      const decorator = annotations.one ? 'SelectOne' : DECORATORS[statement.sqlCommandType];
      writer.imports.add(decorator);
      if (names) writer.imports.add('Param');
      // Only a computed `__proto__` is an ordinary key.
      const key = name === '__proto__' ? `[${quote(name)}]` : memberName(name);
      members.push(`  ${key}: ${names ? `[${decorator}(), Param(${names.join(', ')})]` : `${decorator}()`},\n`);
      problems.push(...misplacedAnnotations(method, writer.declarations.slice(start).join('\n')));
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      problems.push(problemAt(statement.location, 'error', `${statement.id}: ${error.reason}`));
    }
  }

  const body = [
    ...writer.declarations,
    interfaceOf(mapperName, signatures),
    `export const ${mapperName} = defineMapper<${mapperName}>(${quote(first.namespace)}, {\n${members.join('')}});`,
  ].join('\n\n');
  const overrides = methods.flatMap(({ annotations: { types, params } }) => [...types.values(), ...params.values()]);
  const words = new Set(overrides.flatMap(({ type, isUsed }) => (isUsed && type.match(/[\w$]+/g)) || []));
  const used = imports.map((each) => ({ ...each, names: each.names.filter((name) => words.has(name)) }));
  const sortKey = (name: string): string => name.replace('type ', '');
  const core = ['defineMapper', ...writer.imports].sort((a, b) => (sortKey(a) < sortKey(b) ? -1 : 1));
  core.sort((a, b) => sortKey(a).toUpperCase().charCodeAt(0) - sortKey(b).toUpperCase().charCodeAt(0));
  const coreImport = `import { ${core.join(', ')} } from ${quote(importName('core', out))};`;
  const head = [HEADER, '', coreImport, ...importLines(used, out)];
  return { text: `${head.join('\n')}\n\n${body}\n`, problems };
}
