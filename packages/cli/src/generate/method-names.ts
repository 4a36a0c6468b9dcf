import type { MappedStatement } from '@tybatis/core';
import type { Method } from './module-writer.js';
import { Names, pascalCase } from './typescript-text.js';

export type Described = Pick<Method, 'annotations' | 'described' | 'selectKey'>;

export const fileOf = ({ location }: MappedStatement): string => location?.file ?? '';
export const isInCode = (statement: MappedStatement): boolean => /\.[cm]?[jt]sx?$/.test(fileOf(statement));

const namespacesOf = (statements: readonly MappedStatement[]): string[] => [
  ...new Set(statements.map(({ namespace }) => namespace)),
];

/** The last part of a namespace, or all of it where another ends the same. */
function stemOf(namespace: string, all: readonly string[]): string {
  const short = (each: string): string => pascalCase(each.slice(each.lastIndexOf('.') + 1)).replace(/Mapper$/, '');
  const isShared = all.some((other) => other !== namespace && short(other) === short(namespace));
  return isShared ? pascalCase(namespace).replace(/Mapper$/, '') : short(namespace);
}

/**
 * A method for each sound statement, by id. The faulty ones take their names too, and statements in code give way to
 * those in XML, so that neither renames a mapper.
 */
export function nameMethods(
  statements: readonly MappedStatement[],
  sound: ReadonlyMap<MappedStatement, Described>,
  reserved: readonly string[],
): { names: Names; methods: Map<string, Method> } {
  const names = new Names();
  for (const name of reserved) names.reserve(name);
  const [all, inXml] = [namespacesOf(statements), namespacesOf(statements.filter((each) => !isInCode(each)))];
  const mapperNames = new Map(
    all.map((each) => [each, names.claim(`${stemOf(each, inXml.includes(each) ? inXml : all)}Mapper`)]),
  );
  const methods = new Map<string, Method>();
  for (const statement of statements) {
    const mapperName = mapperNames.get(statement.namespace) as string;
    const name = statement.id.slice(statement.namespace.length + 1);
    const stem = mapperName.replace(/Mapper(\d*)$/, '$1') + pascalCase(name);
    const rowName = names.claim(`${stem}Row`);
    const found = sound.get(statement);
    if (found) methods.set(statement.id, { statement, name, stem, mapperName, rowName, ...found });
  }
  return { names, methods };
}
