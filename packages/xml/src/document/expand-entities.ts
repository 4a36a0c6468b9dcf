import { MAX_ENTITY_CHARACTERS, MAX_ENTITY_DEPTH } from './limits.js';
import type { Prolog } from './read-prolog.js';
import { SourceText } from './source-text.js';

const REFERENCE = /&([^\s&;<#]+);/g;
const MARKUP_OR_REFERENCE =
  /<!--.*?(?:-->|$)|<!\[CDATA\[.*?(?:\]\]>|$)|<\?.*?(?:\?>|$)|(<(?:[^<>"']|"[^<"]*"|'[^<']*'){1,1000}>)|&([^\s&;<#]+);/gs;

/**
 * The document with the DOCTYPE's entities written out, as they may hold tags.
 * The line ends that they bring are written as `\r`, which keeps the line numbers of what follows.
 */
export function expandEntities(source: SourceText, { end, entities }: Prolog): SourceText {
  if (entities.size === 0) return source;
  const open: string[] = [];
  let added = 0;

  function expand(name: string, offset: number, expandValue: (value: string, origin: number) => string): string {
    const value = entities.get(name);
    if (value === undefined) return `&${name};`;
    if (value === null) {
      throw source.error(offset, `'&${name};' is an external entity, and those are never read. Use <include>.`);
    }
    if (open.includes(name)) throw source.error(offset, `The entity '&${name};' refers to itself.`);
    if (open.length >= MAX_ENTITY_DEPTH) {
      throw source.error(offset, `Entities are nested more than ${MAX_ENTITY_DEPTH} deep.`);
    }
    added += value.length;
    if (added > MAX_ENTITY_CHARACTERS) {
      throw source.error(offset, `Entities expand to more than ${MAX_ENTITY_CHARACTERS} characters.`);
    }
    open.push(name);
    const expanded = expandValue(value.replaceAll('\n', '\r'), offset);
    open.pop();
    return expanded;
  }

  function inTag(tag: string, offset: number): string {
    const inAttribute = (value: string) => inTag(value.replaceAll('"', '&quot;').replaceAll("'", '&apos;'), offset);
    return tag.replace(REFERENCE, (_whole, name: string) => expand(name, offset, inAttribute));
  }

  function inContent(text: string, origin?: number): string {
    return text.replace(MARKUP_OR_REFERENCE, (whole, tag: string | undefined, name: string | undefined, at: number) => {
      const offset = origin ?? end + at;
      if (tag) return inTag(tag, offset);
      return name ? expand(name, offset, inContent) : whole;
    });
  }

  return new SourceText(source.text.slice(0, end) + inContent(source.text.slice(end)), source.start);
}
