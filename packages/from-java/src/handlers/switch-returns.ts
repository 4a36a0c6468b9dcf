import type { Expression, JavaType, Statement } from '../java/model.js';

const STRING = /"(?:[^"\\]|\\.)*"/g;
const LABELS = /^(?:\s*(?:case [^:]+|default\s*):)*\s*/;
const RETURN = /^return (?:(\w+)\.)?(\w+)\((\w+),\s*[\w.]+\.class\)$/;

/**
 * The returns of a switch that only picks the class to parse into, as in `case "a": return Json.read(text, A.class);`.
 * Undefined for any other statement. `known` has the classes that such a call may name.
 */
export function returnsOfSwitch(text: string, known: ReadonlySet<JavaType>): Statement[] | undefined {
  const body = /^switch\s*\(\w+\)\s*\{(.*)\}$/s.exec(text.replace(STRING, '""'))?.[1];
  if (body === undefined) return undefined;
  const returns: Statement[] = [];
  for (const each of body.split(';')) {
    const statement = each.replace(LABELS, '');
    if (statement === '' || statement.startsWith('throw ')) continue;
    const [, owner, name, argument] = RETURN.exec(statement) ?? [];
    if (name === undefined || argument === undefined) return undefined;
    const className = [...known].find((type) => type.name === owner)?.qualifiedName;
    const target: Expression | undefined = className
      ? { kind: 'type', type: { name: className, args: [], dimensions: 0, isVariable: false }, isClass: false }
      : owner === undefined
        ? undefined
        : { kind: 'name', name: owner };
    const args: Expression[] = [
      { kind: 'name', name: argument },
      { kind: 'other', text: '' },
    ];
    returns.push({ kind: 'return', value: { kind: 'call', target, name, args } });
  }
  return returns;
}
