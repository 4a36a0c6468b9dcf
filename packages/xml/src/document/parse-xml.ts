import type { SourceLocation } from '@tybatis/core';
import { XMLParser } from 'fast-xml-parser';
import { checkMarkup } from './check-markup.js';
import { expandEntities } from './expand-entities.js';
import type { Grammar } from './grammar.js';
import { MAX_ELEMENT_DEPTH } from './limits.js';
import { readProlog } from './read-prolog.js';
import { decodeReferences } from './references.js';
import { SourceText } from './source-text.js';
import type { XmlElement, XmlNode } from './xml-element.js';

/** The parser's node: its first key is the tag's name, `#text` or `#cdata`. */
type ParsedNode = Record<string, unknown>;

/** The parser refuses an element named `constructor`. */
const CONSTRUCTOR = 'constructor_';

const parser = new XMLParser({
  preserveOrder: true,
  ignoreAttributes: true,
  cdataPropName: '#cdata',
  trimValues: false,
  parseTagValue: false,
  processEntities: false,
  jPath: false,
  maxNestedTags: MAX_ELEMENT_DEPTH,
  transformTagName: (name) => (name === 'constructor' ? CONSTRUCTOR : name),
});

/** The root element of a document whose first line is at `start`. */
export function parseXml(text: string, start: SourceLocation, grammar: Grammar): XmlElement {
  const source = sourceOf(text, start);
  const prolog = readProlog(source);
  const { markup, locations, attributes, texts } = checkMarkup(expandEntities(source, prolog), prolog.end, grammar);
  let visited = 0;
  let elements = 0;
  let runs = 0;

  function toNode(parsed: ParsedNode): XmlNode {
    const location = locations[visited++] ?? start;
    if ('#text' in parsed)
      return { text: decodeReferences((texts[runs++] as string).replaceAll('\r', '\n')), location };
    const name = Object.keys(parsed)[0] as string;
    const children = parsed[name] as ParsedNode[];
    if (name === '#cdata') return { text: children[0]?.['#text'] as string, location };
    return {
      name: name === CONSTRUCTOR ? 'constructor' : name,
      attributes: decoded(attributes[elements++] ?? {}),
      children: children.map(toNode),
      location,
    };
  }

  const [root] = parser.parse(markup.replaceAll('\r', '\n')) as [ParsedNode];
  return toNode(root) as XmlElement;
}

/** The name of a document's root element, without parsing the rest. */
export function rootNameOf(text: string, file: string): string | undefined {
  const source = sourceOf(text, { file, line: 1 });
  return /^<([^\s/>]+)/.exec(source.text.slice(readProlog(source).end))?.[1];
}

function sourceOf(text: string, start: SourceLocation): SourceText {
  return new SourceText(text.replace(/\r\n?/g, '\n'), start);
}

function decoded(attributes: Record<string, string>): Record<string, string> {
  for (const name in attributes) {
    const value = attributes[name] as string;
    if (/[&\t\n\r]/.test(value)) attributes[name] = decodeReferences(value.replace(/[\t\n\r]/g, ' '));
  }
  return attributes;
}
