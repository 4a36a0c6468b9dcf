import { ConfigurationError, type SourceLocation, withContext } from '@tybatis/core';

/** Elements and text have the shape of core's script nodes, so a statement's body is handed over as it is. */
export interface XmlElement {
  readonly name: string;
  readonly attributes: Record<string, string>;
  readonly children: XmlNode[];
  readonly location: SourceLocation;
}

export interface XmlText {
  text: string;
  readonly location: SourceLocation;
}

export type XmlNode = XmlElement | XmlText;

export function childrenOf(parent: XmlElement | undefined, name?: string): XmlElement[] {
  const isWanted = (node: XmlNode): node is XmlElement => 'name' in node && (name === undefined || node.name === name);
  return parent?.children.filter(isWanted) ?? [];
}

export function childOf(parent: XmlElement | undefined, name: string): XmlElement | undefined {
  return childrenOf(parent, name)[0];
}

export function errorAt({ location }: { readonly location: SourceLocation }, reason: string): ConfigurationError {
  return new ConfigurationError(reason, { location });
}

/** Runs `action`, and blames `node` for a failure that has no place yet. */
export async function within<T>(node: XmlNode, action: () => T | Promise<T>): Promise<T> {
  try {
    return await action();
  } catch (error) {
    throw withContext(error, { location: node.location });
  }
}
