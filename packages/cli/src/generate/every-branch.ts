import { type Configuration, type MappedStatement, type ScriptElement, type ScriptNode, tag } from '@tybatis/core';
import { Outline, type Part } from '../branches/outline.js';
import { type RenderedRoute, renderRoute } from '../branches/render-route.js';
import type { Piece } from '../branches/route.js';
import { descendantsOf, isElement, MARKS } from '../branches/script-nodes.js';
import { SPLICED } from '../branches/stand-in.js';

const MOST_COMBINATIONS = 1024;

type Variants = ScriptNode[][];

/** A proof cannot rest on a guess at what a `${}` holds. */
const withSplicesMarked = (text: string): string => text.replace(MARKS, (mark) => (mark[0] === '$' ? SPLICED : mark));

function attributesOf({ attributes }: ScriptElement): Record<string, string> {
  return Object.fromEntries(Object.entries(attributes).map(([name, text]) => [name, withSplicesMarked(text)]));
}

function product(a: Variants, b: Variants): Variants | undefined {
  if (a.length * b.length > MOST_COMBINATIONS) return undefined;
  return a.flatMap((first) => b.map((second) => [...first, ...second]));
}

/** With no item, with one, and with two. */
function loopVariants({ arm, second }: Extract<Part, { kind: 'loop' }>): Variants | undefined {
  const itemAt = (i: number, body: readonly Part[]): Variants | undefined =>
    variantsOf(body)?.map((nodes) => [tag('if', { test: `_item == ${i}` }, ...nodes)]);
  const [one, other] = [itemAt(0, arm.body), itemAt(1, second)];
  const two = one && other && product(one, other);
  if (!one || !two) return undefined;
  const { index: _index, ...attributes } = attributesOf(arm.branch.element);
  const loop = (items: ScriptNode[]): ScriptNode =>
    tag('foreach', { ...attributes, collection: `{${items.map((_, i) => i)}}`, item: '_item' }, ...items);
  return [[], ...[...one, ...two].map((items) => [loop(items)])];
}

function partVariants(part: Part): Variants | undefined {
  if (part.kind === 'text') return [[{ ...part.text, text: withSplicesMarked(part.text.text) }]];
  if (part.kind === 'loop') return loopVariants(part);
  if (part.kind === 'trim') {
    const attributes = attributesOf(part.element);
    return variantsOf(part.body)?.map((children) => [{ ...part.element, attributes, children }]);
  }
  const arms = part.arms.filter(({ test }) => test !== false).map(({ body }) => variantsOf(body));
  if (!arms.every((arm) => arm !== undefined)) return undefined;
  return [...(part.none === false ? [] : [[]]), ...arms.flat()];
}

function variantsOf(parts: readonly Part[]): Variants | undefined {
  let all: Variants | undefined = [[]];
  for (const part of parts) {
    const own: Variants | undefined = all && partVariants(part);
    all = all && own && product(all, own);
  }
  return all;
}

/**
 * The SQL of every combination of branches, with those that no parameter takes, and `SPLICED` for each `${}`.
 * It gives nothing where they cannot all be listed.
 */
export function* everyBranchOf(statement: MappedStatement, configuration: Configuration): Generator<RenderedRoute> {
  const { script } = statement.sqlSource;
  for (const nodes of (script && variantsOf(new Outline(script, configuration.databaseId).parts)) ?? []) {
    const pieces = descendantsOf(nodes).filter((node) => !isElement(node)) as Piece[];
    yield renderRoute(nodes, pieces, statement, configuration);
  }
}
