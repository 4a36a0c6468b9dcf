import { isTrue } from '../../expression/index.js';
import { evaluate, type LocatedExpression, type SqlNode } from './sql-node.js';

export interface Branch {
  readonly test: LocatedExpression;
  readonly body: SqlNode;
}

/** A `<choose>`, or with one branch an `<if>`. */
export function chooseNode(branches: readonly Branch[], otherwise?: SqlNode): SqlNode {
  return (out, scope) => {
    for (const { test, body } of branches) {
      if (isTrue(evaluate(test, scope))) return body(out, scope);
    }
    otherwise?.(out, scope);
  };
}
