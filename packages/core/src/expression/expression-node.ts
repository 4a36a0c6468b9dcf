export type ComparisonOperator = '==' | '!=' | '<' | '<=' | '>' | '>=' | 'in' | 'not in';
export type ArithmeticOperator = '+' | '-' | '*' | '/' | '%' | '&' | '|' | '^' | '<<' | '>>' | '>>>';
export type BinaryOperator = ComparisonOperator | ArithmeticOperator;

/** A parsed expression. Runs of operators and of steps are lists, so that only real nesting makes the tree deep. */
export type ExpressionNode = Readonly<
  | { kind: 'literal'; value: string | number | bigint | boolean | null; fractional?: boolean }
  | { kind: 'name'; name: string }
  | { kind: 'variable'; name: string }
  | { kind: 'call'; name: string; args: readonly ExpressionNode[] }
  | { kind: 'staticField'; className: string; name: string }
  | { kind: 'staticCall'; className: string; name: string; args: readonly ExpressionNode[] }
  | { kind: 'list'; items: readonly ExpressionNode[] }
  | { kind: 'map'; entries: readonly (readonly [key: ExpressionNode, value: ExpressionNode])[] }
  | { kind: 'chain'; target: ExpressionNode; steps: readonly ChainStep[] }
  | { kind: 'unary'; operator: '!' | '-' | '+' | '~'; operand: ExpressionNode }
  | { kind: 'instanceof'; operand: ExpressionNode; className: string }
  | { kind: 'binary'; first: ExpressionNode; rest: readonly Operation[] }
  | { kind: 'and' | 'or' | 'sequence'; operands: readonly ExpressionNode[] }
  | { kind: 'conditional'; test: ExpressionNode; whenTrue: ExpressionNode; whenFalse: ExpressionNode }
>;

export interface Operation {
  readonly operator: BinaryOperator;
  readonly operand: ExpressionNode;
}

export type ChainStep = Readonly<
  | { kind: 'property'; name: string }
  | { kind: 'method'; name: string; args: readonly ExpressionNode[] }
  | { kind: 'index'; index: ExpressionNode }
  | { kind: 'project' | 'select' | 'selectFirst' | 'selectLast' | 'within'; body: ExpressionNode }
>;
