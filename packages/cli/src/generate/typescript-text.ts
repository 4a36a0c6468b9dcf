const IDENTIFIER = /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u;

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

/** A member's name. In an interface, a bare `new` would be a constructor. */
export function memberName(name: string): string {
  return IDENTIFIER.test(name) && name !== 'new' ? name : quote(name);
}

export function pascalCase(text: string): string {
  return (text.match(/[\p{ID_Start}\d]+/gu) ?? []).map((word) => word.charAt(0).toUpperCase() + word.slice(1)).join('');
}

export function union(...types: readonly (string | false | undefined)[]): string {
  const distinct = [...new Set(types.filter((type) => typeof type === 'string'))];
  if (distinct.length === 0 || distinct.includes('unknown')) return 'unknown';
  return distinct.map((type) => (distinct.length > 1 && type.includes('=>') ? `(${type})` : type)).join(' | ');
}

export function arrayOf(type: string): string {
  return /\s/.test(type) ? `(${type})[]` : `${type}[]`;
}

export function interfaceOf(name: string, members: readonly string[]): string {
  if (members.length === 0) return `export type ${name} = Record<string, unknown>;`;
  return `export interface ${name} {\n${members.map((member) => `  ${member};\n`).join('')}}`;
}

/** Gives out identifiers that differ even where case is ignored, as file names must. */
export class Names {
  readonly #taken = new Set<string>();

  reserve(name: string): void {
    this.#taken.add(name.toLowerCase());
  }

  claim(wanted: string): string {
    const base = IDENTIFIER.test(wanted) ? wanted : `_${wanted}`;
    let name = base;
    for (let i = 2; this.#taken.has(name.toLowerCase()); i++) name = `${base}${i}`;
    this.reserve(name);
    return name;
  }
}
