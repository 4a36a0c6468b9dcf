const NOISE = /\/\*[\s\S]*?\*\/|\/\/.*|'(?:\\.|[^'\\\n])*'|"(?:\\.|[^"\\\n])*"|`(?:\\.|[^`\\])*`/g;

/** The names in a list such as `a, b = f(1, 2))`, up to the bracket that closes it. */
function namesIn(list: string): string[] {
  const names: string[] = [];
  let depth = 0;
  let item = '';
  for (const character of list) {
    if ('([{'.includes(character)) depth++;
    else if (')]}'.includes(character)) depth--;
    if (depth > 0 || (depth === 0 && character !== ',')) {
      item += character;
      continue;
    }
    if (item.trim()) names.push(/^[\p{L}\p{N}_$]*/u.exec(item.trim())?.[0] ?? '');
    if (depth < 0) break;
    item = '';
  }
  return names;
}

/**
 * The names of a class's constructor parameters: its static `constructorParameters`, which outlast a minifier, or else those
 * in its source. `isObject` if they are the keys of one destructured object.
 */
export function constructorParameters(type: object): { readonly names: readonly string[]; readonly isObject: boolean } {
  for (
    let current = type;
    typeof current === 'function' && current !== Function.prototype;
    current = Object.getPrototypeOf(current)
  ) {
    const declared: unknown = Object.getOwnPropertyDescriptor(current, 'constructorParameters')?.value;
    if (Array.isArray(declared)) return { names: declared.map(String), isObject: false };
    const source = Function.prototype.toString.call(current).replace(NOISE, ' ');
    const match = (
      source.startsWith('class') ? /(?<![.\w$])constructor\s*\(\s*(\{|\.\.\.)?/ : /\(\s*(\{|\.\.\.)?/
    ).exec(source);
    const onlyForwards =
      match?.[1] === '...' || /^constructor\s*\(\s*\)\s*\{\s*super\(\.\.\.arguments\)/.test(source.slice(match?.index));
    if (match && !onlyForwards)
      return { names: namesIn(source.slice(match.index + match[0].length)), isObject: match[1] === '{' };
  }
  return { names: [], isObject: false };
}
