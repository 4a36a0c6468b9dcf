import { TybatisError } from '@tybatis/core';
import { parseDocument, type XmlElement } from '@tybatis/xml';
import type { JavaProject } from '../java/model.js';
import type { Report } from '../report.js';

export const childrenOf = (parent: XmlElement | undefined, name?: string): XmlElement[] =>
  (parent?.children ?? []).filter((node): node is XmlElement => 'name' in node && (!name || node.name === name));

export const childOf = (parent: XmlElement | undefined, name: string): XmlElement | undefined =>
  childrenOf(parent, name)[0];

export const descendantsOf = (parent: XmlElement): XmlElement[] =>
  childrenOf(parent).flatMap((child) => [child, ...descendantsOf(child)]);

export const textOf = (element: XmlElement | undefined): string =>
  (element?.children ?? [])
    .map((node) => ('text' in node ? node.text : ''))
    .join('')
    .trim();

export const withoutComments = (text: string): string =>
  text.replace(/<!--[\s\S]*?-->/g, (comment) => comment.replace(/[^\r\n]/g, ''));

/** It works on a malformed file too. */
export const rootNameOf = (text: string): string | undefined => /<([A-Za-z][\w:.-]*)/.exec(withoutComments(text))?.[1];

/** A file of settings. The parser's words are left out of the report, since they may quote a password. */
export function readSettingsXml(project: JavaProject, file: string, report: Report): XmlElement | undefined {
  try {
    return parseDocument(project.readText(file), file);
  } catch (error) {
    if (!(error instanceof TybatisError)) throw error;
    report.add('fault', 'Configuration', { file, line: error.line ?? 1 }, 'This XML is malformed, and was not read.');
    return undefined;
  }
}
