import { renewAllowance } from './allowance.js';
import { instanceTest, staticOwner } from './classes.js';
import { compileBinary, compileLogical, compileUnary } from './compile-operators.js';
import type { Expression, ExpressionOptions, Scope } from './expression.js';
import type { ChainStep, ExpressionNode } from './expression-node.js';
import { EvaluationFailure, evaluationError } from './failures.js';
import { CONSTRUCTOR, constructorOf } from './java/constructors.js';
import { memberReader, methodCaller, readIndex } from './members.js';
import { parseExpression } from './parse-expression.js';
import { answerOnly, elementsOf, isBound, passable, toBoolean, unwrap } from './values.js';

export interface Context extends ExpressionOptions {
  /** Bare names belong to the element of a projection or selection, not to the root. */
  readonly inElement: boolean;
}

type Step = (target: unknown, scope: Scope) => unknown;

const NO_ARGUMENTS: readonly unknown[] = [];

class ElementScope implements Scope {
  readonly element: unknown;
  readonly #outer: Scope;

  constructor(element: unknown, outer: Scope) {
    this.element = element ?? null;
    this.#outer = outer;
  }

  lookup(name: string): unknown {
    return this.#outer.lookup(name);
  }
}

const root: Expression = (scope) => scope.lookup('_parameter') ?? null;
const current: Expression = (scope) => (scope instanceof ElementScope ? scope.element : root(scope));

/** Turns an OGNL expression into a function. Both steps fail with an `ExpressionError` that quotes the expression. */
export function compileExpression(source: string, options: ExpressionOptions): Expression {
  return compileSource(source, options, compile);
}

export function compileSource(
  source: string,
  { strictEquality, statics }: ExpressionOptions,
  compileTree: typeof compile,
): Expression {
  const evaluate = compileTree(parseExpression(source), { strictEquality, statics, inElement: false });
  return (scope) => {
    renewAllowance();
    try {
      return evaluate(scope);
    } catch (error) {
      throw evaluationError(source, error);
    }
  };
}

export function compile(node: ExpressionNode, context: Context): Expression {
  const child = (inner: ExpressionNode) => compile(inner, context);
  switch (node.kind) {
    case 'literal': {
      const { value } = node;
      return () => value;
    }
    case 'name': {
      const { name } = node;
      if (!context.inElement) return (scope) => scope.lookup(name) ?? null;
      return compileChain(current, [{ kind: 'property', name }], context);
    }
    case 'variable':
      if (node.name === 'this') return current;
      // Nothing can assign to any other variable.
      return node.name === 'root' ? root : () => null;
    case 'call':
      return compileChain(context.inElement ? current : root, [{ ...node, kind: 'method' }], context);
    case 'staticField': {
      const read = staticAccess(node.className, node.name, context);
      return () => read();
    }
    case 'staticCall': {
      const call = staticAccess(node.className, node.name, context);
      const args = compileArguments(node.args, context);
      return (scope) => call(args(scope));
    }
    case 'list': {
      const items = node.items.map(child);
      return (scope) => items.map((item) => item(scope));
    }
    case 'map': {
      const entries = node.entries.map(([key, value]) => [child(key), child(value)] as const);
      return (scope) => new Map(entries.map(([key, value]) => [passable(key(scope)), value(scope)]));
    }
    case 'chain': {
      const { target, steps } = node;
      const [step] = steps;
      // `#root.name` sees bindings too, as a bare name does.
      if (target.kind === 'variable' && target.name === 'root' && step?.kind === 'property') {
        return compileChain((scope) => scope.lookup(step.name) ?? null, steps.slice(1), context);
      }
      return compileChain(child(target), steps, context);
    }
    case 'unary':
      return compileUnary(node.operator, child(node.operand));
    case 'instanceof': {
      const operand = child(node.operand);
      const test = instanceTest(node.className, context.statics);
      return (scope) => test(operand(scope));
    }
    case 'binary':
      return compileBinary(node, child, context.strictEquality);
    case 'and':
    case 'or':
      return compileLogical(node.operands.map(child), node.kind === 'or');
    case 'sequence': {
      const operands = node.operands.map(child);
      return (scope) => operands.map((operand) => operand(scope)).at(-1);
    }
    case 'conditional': {
      const test = child(node.test);
      const whenTrue = child(node.whenTrue);
      const whenFalse = child(node.whenFalse);
      return (scope) => (toBoolean(test(scope)) ? whenTrue(scope) : whenFalse(scope));
    }
  }
}

/** OGNL reads arguments from the root, even inside a projection. */
function compileArguments(nodes: readonly ExpressionNode[], context: Context): (scope: Scope) => readonly unknown[] {
  const args = nodes.map((node) => compile(node, { ...context, inElement: false }));
  return args.length === 0 ? () => NO_ARGUMENTS : (scope) => args.map((arg) => passable(arg(scope)));
}

/** Calls `@className@name` with arguments, or with none given reads it as a field. */
export function staticAccess(
  className: string,
  name: string,
  context: Context,
): (args?: readonly unknown[]) => unknown {
  const construct = name === CONSTRUCTOR && constructorOf(className);
  if (construct) return (args = NO_ARGUMENTS) => construct(...args);
  const findOwner = staticOwner(className, name, context.statics);
  return (args) => {
    const owner = findOwner();
    const member = owner[name];
    if (typeof member === 'function' && args?.some(isBound))
      return answerOnly(Reflect.apply(member, owner, args.map(unwrap)) ?? null);
    if (typeof member === 'function' && args) return Reflect.apply(member, owner, args) ?? null;
    if (typeof member !== 'function' && !args) return member;
    throw new EvaluationFailure(`'${name}' of ${className} is not a ${args ? 'method' : 'field'}`);
  };
}

function compileChain(target: Expression, nodes: readonly ChainStep[], context: Context): Expression {
  const steps = nodes.map((node) => compileStep(node, context));
  const [first] = steps;
  if (first && steps.length === 1) return (scope) => first(target(scope), scope);
  return (scope) => {
    let value = target(scope);
    for (const step of steps) value = step(value, scope);
    return value;
  };
}

export function compileStep(step: ChainStep, context: Context): Step {
  if (step.kind === 'property') return memberReader(step.name);
  if (step.kind === 'index') {
    const index = compile(step.index, { ...context, inElement: false });
    return (target, scope) => readIndex(target, index(scope));
  }
  if (step.kind === 'method') {
    const call = methodCaller(step.name);
    const args = compileArguments(step.args, context);
    return (target, scope) => call(target, args(scope));
  }

  const { kind } = step;
  const body = compile(step.body, { ...context, inElement: true });
  const apply: Step = (element, scope) => body(new ElementScope(element, scope));
  if (kind === 'within') return apply;
  return (target, scope) => {
    if (target === null) return null;
    if (kind === 'project') return elementsOf(target).map((element) => apply(element, scope));
    const selected = elementsOf(target).filter((element) => toBoolean(apply(element, scope)));
    if (kind === 'select') return selected;
    return kind === 'selectFirst' ? selected.slice(0, 1) : selected.slice(-1);
  };
}
