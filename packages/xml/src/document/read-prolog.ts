import { PREDEFINED_ENTITIES, referencedCharacter } from './references.js';
import type { SourceText } from './source-text.js';

export interface Prolog {
  /** Where the root element should start. */
  readonly end: number;
  /** The DOCTYPE's entities. An external one is `null`: it is never read. */
  readonly entities: ReadonlyMap<string, string | null>;
}

const DOCTYPE_HEAD = /<!DOCTYPE\s(?:[^"'<>[]|"[^"]*"|'[^']*'){1,1000}[[>]/y;
const DECLARATION = /<!(?:ENTITY|ELEMENT|ATTLIST|NOTATION)\s(?:[^"'<>]|"[^"]*"|'[^']*'){1,10000}>/y;
const ENTITY = /^<!ENTITY\s+([^\s%"']+)\s+(?:"([^"]*)"\s*>|'([^']*)'\s*>|SYSTEM|PUBLIC)/;
const DOCTYPE_END = /\]\s*>/y;
const SPACE = /[ \t\r\n]*/y;

/** Reads what stands before the root element. No DTD is ever fetched. */
export function readProlog(source: SourceText): Prolog {
  const entities = new Map<string, string | null>();
  let offset = skipIgnorable(source, 0);
  if (!source.text.startsWith('<!DOCTYPE', offset)) return { end: offset, entities };

  const head = matchAt(DOCTYPE_HEAD, source, offset);
  if (!head) throw source.error(offset, "The DOCTYPE is malformed. Check its quotes and its closing '>'.");
  offset += head.length;
  if (head.endsWith('[')) offset = readDeclarations(source, offset, entities);
  return { end: skipIgnorable(source, offset), entities };
}

/** The offset after any white space, comments and processing instructions. */
export function skipIgnorable(source: SourceText, start: number): number {
  for (let offset = start; ; ) {
    offset += matchAt(SPACE, source, offset).length;
    if (source.text.startsWith('<!--', offset)) offset = source.skip(offset, '<!--', '-->');
    else if (source.text.startsWith('<?', offset)) offset = source.skip(offset, '<?', '?>');
    else return offset;
  }
}

function readDeclarations(source: SourceText, start: number, entities: Map<string, string | null>): number {
  for (let offset = start; ; ) {
    offset = skipIgnorable(source, offset);
    const end = matchAt(DOCTYPE_END, source, offset);
    if (end) return offset + end.length;
    if (source.text[offset] === '%') {
      throw source.error(offset, 'Parameter entities are not read. Declare the entities in this DOCTYPE itself.');
    }
    const declaration = matchAt(DECLARATION, source, offset);
    if (!declaration) {
      throw source.error(offset, `The DOCTYPE is malformed. Expected <!ENTITY name "text">, or ']>' to end it.`);
    }
    const [, name, doubleQuoted, singleQuoted] = ENTITY.exec(declaration) ?? [];
    if (name && !entities.has(name) && !PREDEFINED_ENTITIES.has(name)) {
      const value = (doubleQuoted ?? singleQuoted)?.replace(
        /&(#\d+|#x[\da-fA-F]+);/g,
        (whole, reference: string) => referencedCharacter(reference) ?? whole,
      );
      entities.set(name, value ?? null);
    }
    offset += declaration.length;
  }
}

function matchAt(pattern: RegExp, source: SourceText, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(source.text)?.[0] ?? '';
}
