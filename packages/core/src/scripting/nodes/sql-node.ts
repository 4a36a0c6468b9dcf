import type { SourceLocation } from '../../errors/tybatis-error.js';
import type { Expression } from '../../expression/index.js';
import type { Fragment } from '../fragment.js';
import type { ParameterScope } from '../parameter-scope.js';
import type { SqlBuffer } from '../sql-buffer.js';

/** A compiled part of a script. */
export type SqlNode = (out: SqlBuffer, scope: ParameterScope) => void;

/** An expression, with what an error must say about it. */
export interface LocatedExpression {
  readonly source: string;
  readonly evaluate: Expression;
  readonly location: SourceLocation | undefined;
}

export function evaluate(expression: LocatedExpression, scope: ParameterScope): unknown {
  scope.location = expression.location;
  return expression.evaluate(scope);
}

export function textNode(fragment: Fragment): SqlNode {
  return (out, scope) => out.write(fragment, scope);
}

export function sequenceNode(nodes: readonly SqlNode[]): SqlNode {
  if (nodes.length === 1) return nodes[0] as SqlNode;
  return (out, scope) => {
    for (const node of nodes) node(out, scope);
  };
}

export function bindNode(name: string, value: LocatedExpression): SqlNode {
  return (_out, scope) => scope.bind(name, evaluate(value, scope));
}
