export { compileExpression } from './compile-expression.js';
export { compilePath } from './compile-path.js';
export { compileTraced } from './compile-traced.js';
export type { Expression, ExpressionOptions, Scope } from './expression.js';
export type { BinaryOperator, ChainStep, ExpressionNode } from './expression-node.js';
export { parseExpression } from './parse-expression.js';
export { propertyReader } from './property-reader.js';
export { Traced, traceOf, untraced, withTrace } from './traced.js';
export { isTrue, MapEntry, toText } from './values.js';
