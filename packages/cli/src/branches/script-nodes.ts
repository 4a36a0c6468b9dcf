import type { ScriptElement, ScriptNode, ScriptText, SourceLocation } from '@tybatis/core';

/** A `#{}`, which may hold `${}`s, or a `${}`. */
export const MARKS = /(?<!\\)(?:#\{(?:\$\{[^}]*\}|[^}])*\}|\$\{(?:\\\}|[^}])*\})/g;

export function isElement(node: ScriptNode): node is ScriptElement {
  return typeof node !== 'string' && 'name' in node;
}

export function asText(node: string | ScriptText): ScriptText {
  return typeof node === 'string' ? { text: node } : node;
}

/** Every node at any depth, in the order of the file. */
export function descendantsOf(nodes: readonly ScriptNode[]): ScriptNode[] {
  return nodes.flatMap((node) => (isElement(node) ? [node, ...descendantsOf(node.children)] : node));
}

export function locationIn({ text, location }: ScriptText, offset: number): SourceLocation | undefined {
  return location && { file: location.file, line: location.line + text.slice(0, offset).split('\n').length - 1 };
}

/** What a `#{}` says, with its types and handler by name. */
export interface PlaceholderText {
  readonly property: string;
  readonly mode?: string;
  readonly jdbcType?: string;
  readonly javaType?: string;
  readonly typeHandler?: string;
}

export function readPlaceholder(mark: string): PlaceholderText {
  const [head = '', ...settings] = mark.slice(2, -1).split(',');
  const [property = '', jdbcType] = head.split(':').map((part) => part.trim());
  const options = Object.fromEntries(settings.map((setting) => setting.split('=').map((part) => part.trim())));
  const { mode, javaType, typeHandler } = options;
  return { property, mode, jdbcType: options.jdbcType ?? jdbcType, javaType, typeHandler };
}
