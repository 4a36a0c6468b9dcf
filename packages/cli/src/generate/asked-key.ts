import type { ExpressionNode } from '@tybatis/core';

/** A key that an expression looks up by a method, as in `filter.containsKey('name')`. */
export interface AskedKey {
  readonly owner: ExpressionNode;
  readonly key: string;
  /** Its value is read, and not only whether it is there. */
  readonly isRead: boolean;
}

type Chain = Extract<ExpressionNode, { kind: 'chain' }>;

const textOf = (node: ExpressionNode | undefined): string | undefined =>
  node?.kind === 'literal' && typeof node.value === 'string' ? node.value : undefined;

const upTo = (chain: Chain, at: number): ExpressionNode =>
  at > 0 ? { ...chain, steps: chain.steps.slice(0, at) } : chain.target;

/** The `filter` of `filter.keySet()` or `filter.keys`. */
function ownerOfKeys(node: ExpressionNode): ExpressionNode | undefined {
  const last = node.kind === 'chain' ? node.steps.at(-1) : undefined;
  const isKeys = last !== undefined && 'name' in last && /^(?:keySet|keys)$/.test(last.name);
  return isKeys && node.kind === 'chain' ? upTo(node, node.steps.length - 1) : undefined;
}

export function askedKey(node: ExpressionNode): AskedKey | undefined {
  if (node.kind === 'binary') {
    const [step] = node.rest;
    const [key, owner] = [textOf(node.first), step && /\bin$/.test(step.operator) && ownerOfKeys(step.operand)];
    return owner && key !== undefined ? { owner, key, isRead: false } : undefined;
  }
  if (node.kind === 'call') {
    // With nothing before it, a method is the parameter's.
    const target = { kind: 'name', name: '_parameter' } as const;
    return askedKey({ kind: 'chain', target, steps: [{ ...node, kind: 'method' }] });
  }
  if (node.kind !== 'chain') return undefined;
  for (const [at, step] of node.steps.entries()) {
    const key = step.kind === 'method' ? textOf(step.args[0]) : undefined;
    if (step.kind !== 'method' || key === undefined) continue;
    const isRead = /^get(?:OrDefault)?$/.test(step.name);
    if (isRead || step.name === 'containsKey') return { owner: upTo(node, at), key, isRead };
    const owner = step.name === 'contains' && ownerOfKeys(upTo(node, at));
    if (owner) return { owner, key, isRead };
  }
  return undefined;
}
