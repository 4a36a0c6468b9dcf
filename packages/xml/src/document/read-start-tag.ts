import { didYouMean } from '@tybatis/core';
import type { ElementRule } from './grammar.js';
import type { SourceText } from './source-text.js';

const ATTRIBUTE = /[ \t\r\n]+([^\s=<>/"']+)[ \t\r\n]*=[ \t\r\n]*(?:"([^"<]*)"|'([^'<]*)')/y;
const TAG_END = /[ \t\r\n]*\/?>/y;
const SCHEMA_ATTRIBUTE = /^(?:xmlns$|xmlns:|xsi:)/;

/** Checks the attributes of the tag `name`, which starts at `start`. Puts them in `attributes` as written, and returns the offset after its `>`. */
export function readStartTag(
  source: SourceText,
  start: number,
  name: string,
  rule: ElementRule,
  attributes: Record<string, string>,
): number {
  let offset = start + name.length + 1;
  for (;;) {
    ATTRIBUTE.lastIndex = offset;
    const match = ATTRIBUTE.exec(source.text);
    if (!match) break;
    const attribute = match[1] as string;
    const isRepeated = Object.hasOwn(attributes, attribute);
    if (isRepeated || !(rule.attributes.has(attribute) || SCHEMA_ATTRIBUTE.test(attribute))) {
      const reason = isRepeated
        ? `<${name}> has the attribute '${attribute}' twice. Remove one.`
        : `<${name}> has no attribute '${attribute}'.${didYouMean(attribute, rule.attributes) || listOf(rule)}`;
      throw source.error(offset + match[0].indexOf(attribute), reason);
    }
    attributes[attribute] = match[2] ?? match[3] ?? '';
    offset = ATTRIBUTE.lastIndex;
  }

  TAG_END.lastIndex = offset;
  if (!TAG_END.test(source.text)) throw malformedTag(source, offset, name);
  for (const attribute of rule.requiredAttributes) {
    if (attributes[attribute] === undefined) throw source.error(start, `<${name}> needs the attribute '${attribute}'.`);
  }
  return TAG_END.lastIndex;
}

function listOf({ attributes }: ElementRule): string {
  return attributes.size > 0 ? ` It takes: ${[...attributes].join(', ')}.` : ' It takes none.';
}

function malformedTag(source: SourceText, offset: number, name: string): Error {
  const rest = source.text.slice(offset);
  const lessThan = /^\s+([\w:.-]+)\s*=\s*(?:"[^"<]*|'[^'<]*)</.exec(rest);
  if (lessThan) {
    const reason = `The attribute '${lessThan[1]}' of <${name}> holds a '<', or lacks its closing quote. Write '&lt;' for '<'.`;
    return source.error(offset + lessThan[0].length - 1, reason);
  }
  const reason = `The tag <${name}> is malformed. Write attributes as name="value", with spaces between them and '&quot;' for a quote, and end the tag with '>'.`;
  return source.error(offset + Math.max(rest.search(/\S/), 0), reason);
}
