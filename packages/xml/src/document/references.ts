import type { SourceText } from './source-text.js';

export const PREDEFINED_ENTITIES: ReadonlyMap<string, string> = new Map(
  Object.entries({ lt: '<', gt: '>', amp: '&', quot: '"', apos: "'" }),
);

const REFERENCE = /&(#\d+|#x[\da-fA-F]+|[\p{L}_:][\p{L}\p{N}_:.-]*);/uy;

/** The character of `#60` or `#x3c`, if XML allows it. */
export function referencedCharacter(reference: string): string | undefined {
  const code = reference[1] === 'x' ? Number.parseInt(reference.slice(2), 16) : Number(reference.slice(1));
  const isAllowed =
    code < 0x20
      ? code === 0x9 || code === 0xa || code === 0xd
      : code < 0xd800 || (code >= 0xe000 && code <= 0xfffd) || (code >= 0x10000 && code <= 0x10ffff);
  return isAllowed ? String.fromCodePoint(code) : undefined;
}

/** Fails unless the `&` at `offset` starts a predefined entity or a character reference. */
export function checkReference(source: SourceText, offset: number): void {
  REFERENCE.lastIndex = offset;
  const name = REFERENCE.exec(source.text)?.[1];
  if (name === undefined) {
    throw source.error(offset, "A bare '&' is not allowed in XML. Write '&amp;', or 'and' for '&&' in a test.");
  }
  if (name[0] === '#') {
    if (referencedCharacter(name) === undefined) {
      throw source.error(offset, `'&${name};' is not a character that XML allows. Pass it as a parameter.`);
    }
  } else if (!PREDEFINED_ENTITIES.has(name)) {
    const fix = "Declare it in the DOCTYPE, use a numeric reference such as '&#160;', or write '&amp;' for the '&'.";
    throw source.error(offset, `The entity '&${name};' is not defined. ${fix}`);
  }
}

/** Decodes text whose references have been checked. */
export function decodeReferences(text: string): string {
  if (!text.includes('&')) return text;
  return text.replace(
    /&([^;]+);/g,
    (whole, name: string) => PREDEFINED_ENTITIES.get(name) ?? referencedCharacter(name) ?? whole,
  );
}
