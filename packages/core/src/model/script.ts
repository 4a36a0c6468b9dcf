import type { SourceLocation } from '../errors/tybatis-error.js';

/** A run of SQL text, with the place where it starts. */
export interface ScriptText {
  readonly text: string;
  readonly location?: SourceLocation;
}

/** A dynamic SQL tag as data: `if`, `choose`, `when`, `otherwise`, `where`, `set`, `trim`, `foreach`, `bind`, `include` or `property`. */
export interface ScriptElement {
  readonly name: string;
  readonly attributes: Readonly<Record<string, string>>;
  readonly children: readonly ScriptNode[];
  readonly location?: SourceLocation;
}

export type ScriptNode = string | ScriptText | ScriptElement;

/** The body of a statement or a fragment. */
export type Script = string | readonly ScriptNode[];

/** Writes dynamic SQL without XML: `tag('if', { test: 'id != null' }, 'and id = #{id}')`. */
export function tag(name: string, attributes: Record<string, string> = {}, ...children: ScriptNode[]): ScriptElement {
  return { name, attributes, children };
}

export function isElement(node: ScriptNode): node is ScriptElement {
  return typeof node !== 'string' && 'name' in node;
}

export function nodesOf(script: Script): readonly ScriptNode[] {
  return typeof script === 'string' ? [script] : script;
}

/** The text of some nodes, without their tags. */
export function textOf(nodes: readonly ScriptNode[]): string {
  return nodes
    .map((node) => (typeof node === 'string' ? node : isElement(node) ? textOf(node.children) : node.text))
    .join(' ');
}

const lineEndsOf = new WeakMap<ScriptText, number[]>();

function linesBefore(run: ScriptText, offset: number): number {
  const lineEnds = lineEndsOf.get(run) ?? Array.from(run.text.matchAll(/\n/g), ({ index }) => index);
  lineEndsOf.set(run, lineEnds);
  let low = 0;
  for (let high = lineEnds.length; low < high; ) {
    const middle = (low + high) >>> 1;
    if ((lineEnds[middle] as number) < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The place of the character at `offset` in a run of text. */
export function lineWithin(run: ScriptText, offset: number): SourceLocation | undefined {
  const { location } = run;
  if (!location) return undefined;
  return {
    file: location.file,
    // Counted on demand: most places are never reported.
    get line() {
      return location.line + linesBefore(run, offset);
    },
  };
}
