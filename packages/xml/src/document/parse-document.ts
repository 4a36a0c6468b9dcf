import type { ElementRule } from './grammar.js';
import { parseXml, rootNameOf } from './parse-xml.js';
import type { XmlElement } from './xml-element.js';

class EveryName extends Set<string> {
  override has(): boolean {
    return true;
  }
}

const ANYTHING: ElementRule = {
  attributes: new EveryName(),
  requiredAttributes: [],
  children: new EveryName(),
  singleChildren: new Set(),
  holdsText: true,
};

class NoRules extends Map<string, ElementRule> {
  override get(): ElementRule {
    return ANYTHING;
  }

  override has(): boolean {
    return true;
  }
}

/** The root element of any well-formed document, for tools that read XML other than Tybatis's. */
export function parseDocument(text: string, file: string): XmlElement {
  return parseXml(text, { file, line: 1 }, { root: rootNameOf(text, file) ?? 'root', rules: new NoRules() });
}
