// Whatever comes from the Java sources goes through these, so that it stays text.

const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;
const WIDTH = 120;

const RESERVED = new Set(
  `any arguments await bigint boolean debugger delete eval export function in let never null number object string symbol
  typeof undefined unknown var with yield`.split(/\s+/),
);

/** A string literal that holds any text. */
export function quote(text: string): string {
  const escaped = JSON.stringify(text)
    .slice(1, -1)
    .replace(/\\.|['\u2028\u2029]/g, (found) => {
      if (found === '\\"') return '"';
      return found.length === 2 ? found : found === "'" ? "\\'" : `\\u${found.charCodeAt(0).toString(16)}`;
    });
  return `'${escaped}'`;
}

/** A property's or a method's name. */
export function memberName(name: string): string {
  // A class cannot have a field of the first name, and in an object literal the second would set the prototype.
  if (name === 'constructor' || name === '__proto__') return `[${quote(name)}]`;
  return IDENTIFIER.test(name) && name !== 'new' ? name : quote(name);
}

/** A Java name as that of a variable, a parameter or a class. */
export function identifier(name: string): string {
  const fitting = IDENTIFIER.test(name) ? name : `_${name.replace(/[^\p{ID_Continue}$]/gu, '_')}`;
  return RESERVED.has(fitting) ? `${fitting}_` : fitting;
}

/** The lines of a doc comment, or none. Javadoc's tags are dropped, since the compiler reads some of its own. */
export function docComment(doc: string | undefined): string[] {
  const all = (doc ?? '').replaceAll('*/', '*\\/').split(/\r\n|[\r\n\u2028\u2029]/);
  const firstTag = all.findIndex((line) => line.trimStart().startsWith('@'));
  const text = (firstTag < 0 ? all : all.slice(0, firstTag)).join('\n').replaceAll('@ts-', '@ ts-').trim();
  const lines = text.split('\n').map((line) => line.trimEnd());
  if (text === '') return [];
  return lines.length === 1 ? [`/** ${text} */`] : ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'];
}

export function indent(text: string | readonly string[]): string {
  return [text]
    .flat()
    .join('\n')
    .replace(/^(?=.)/gm, '  ');
}

/** Items between brackets, on one line if they fit beside the `margin` columns that the rest of the line takes. */
export function listOf(opening: string, items: readonly string[], closing: string, margin = 4): string {
  const space = opening.endsWith('{') && items.length > 0 ? ' ' : '';
  const line = `${opening}${space}${items.join(', ')}${space}${closing}`;
  if (items.length === 0 || (line.length + margin <= WIDTH && !line.includes('\n'))) return line;
  const lines = items.map((item) => (item.startsWith('...') && opening.endsWith('(') ? item : `${item},`));
  return `${opening}\n${indent(lines)}\n${closing}`;
}

/** An object literal of the entries whose code is not undefined. */
export function objectOf(entries: Readonly<Record<string, string | undefined>>, margin = 4): string {
  const items = Object.entries(entries).flatMap(([name, code]) =>
    code === undefined ? [] : `${memberName(name)}: ${code}`,
  );
  return listOf('{', items, '}', margin);
}
