import { ARITHMETIC } from './arithmetic.js';
import { isRegistered } from './classes.js';
import { type Context, compile, compileSource, compileStep, staticAccess } from './compile-expression.js';
import type { Expression, ExpressionOptions, Scope } from './expression.js';
import type { ChainStep, ExpressionNode } from './expression-node.js';
import { methodCaller, readIndex } from './members.js';
import { asOwn, isOwn, Traced, traceOf, untraced, withTrace } from './traced.js';
import { passable, toBoolean, unwrap } from './values.js';

type Step = (target: unknown, scope: Scope) => unknown;

const plain = (value: unknown): unknown => passable(untraced(value));

/** As `compileExpression`, but what comes from the mapper's literals alone is given as a `Traced`. */
export function compileTraced(source: string, options: ExpressionOptions): Expression {
  return compileSource(source, options, trace);
}

function trace(node: ExpressionNode, context: Context): Expression {
  const child = (inner: ExpressionNode) => trace(inner, context);
  switch (node.kind) {
    case 'literal': {
      const literal = new Traced(node.value);
      return () => literal;
    }
    case 'name': {
      const { name } = node;
      return (scope) => scope.traceOf?.(name) ?? scope.lookup(name) ?? null;
    }
    case 'conditional': {
      const test = compile(node.test, context);
      const [whenTrue, whenFalse] = [child(node.whenTrue), child(node.whenFalse)];
      return (scope) => (toBoolean(test(scope)) ? whenTrue(scope) : whenFalse(scope));
    }
    case 'and':
    case 'or':
      return traceLogical(node.operands.map(child), node.kind === 'or');
    case 'binary':
      if (node.rest.some(({ operator }) => operator !== '+')) break;
      return traceSum(
        child(node.first),
        node.rest.map(({ operand }) => child(operand)),
      );
    case 'list': {
      const items = node.items.map(child);
      return (scope) => {
        const values = items.map((item) => item(scope));
        return new Traced(values.map(untraced), values.map(traceOf));
      };
    }
    case 'map':
      return traceMap(node.entries.map(([key, value]) => [child(key), child(value)]));
    case 'staticCall': {
      const call = staticAccess(node.className, node.name, context);
      const args = node.args.map(child);
      return (scope) => {
        const values = args.map((arg) => arg(scope));
        // A user's function may give anything, whatever its arguments.
        const isOwnCall = values.every(isOwn) && !isRegistered(node.className, context.statics);
        const result = call(values.map(plain));
        return isOwnCall ? asOwn(result) : result;
      };
    }
    case 'chain': {
      if (node.target.kind === 'variable') break;
      const target = child(node.target);
      const steps = node.steps.map((step) => traceStep(step, context));
      return (scope) => {
        let value = target(scope);
        for (const step of steps) value = step(value, scope);
        return value;
      };
    }
  }
  return compile(node, context);
}

function traceLogical(operands: readonly Expression[], stopAt: boolean): Expression {
  return (scope) => {
    let value: unknown;
    for (const operand of operands) {
      value = operand(scope);
      if (toBoolean(untraced(value)) === stopAt) break;
    }
    return value;
  };
}

function traceSum(first: Expression, rest: readonly Expression[]): Expression {
  return (scope) => {
    let left = first(scope);
    for (const operand of rest) {
      const right = operand(scope);
      const areOwn = isOwn(left) && isOwn(right);
      const sum = ARITHMETIC['+'](untraced(left), untraced(right));
      left = areOwn ? new Traced(sum) : sum;
    }
    return left;
  };
}

function traceMap(entries: readonly (readonly [Expression, Expression])[]): Expression {
  return (scope) => {
    const map = new Map<unknown, unknown>();
    const traces = new Map<unknown, Traced>();
    for (const entry of entries) {
      const [key, value] = [entry[0](scope), entry[1](scope)];
      map.set(plain(key), untraced(value));
      traces.set(plain(key), new Traced(undefined, [traceOf(key), traceOf(value)]));
    }
    return new Traced(map, [...traces.values()]);
  };
}

/** A caller may choose among the mapper's values, as with a condition. */
function chosen(container: unknown, key: unknown, value: unknown): unknown {
  if (!(container instanceof Traced)) return value;
  const { value: source, parts } = container;
  if (source instanceof Map) return withTrace(value, parts?.[[...source.keys()].indexOf(key)]?.parts?.[1]);
  return typeof key === 'number' ? withTrace(value, parts?.[key]) : value;
}

function traceStep(step: ChainStep, context: Context): Step {
  if (step.kind === 'index') {
    const index = compile(step.index, context);
    return (target, scope) => {
      const key = unwrap(index(scope));
      return chosen(target, key, readIndex(untraced(target), key));
    };
  }
  if (step.kind === 'method') {
    const call = methodCaller(step.name);
    const args = step.args.map((arg) => trace(arg, context));
    return (target, scope) => {
      const values = args.map((arg) => arg(scope));
      const isChoice = step.name === 'getOrDefault' && untraced(target) instanceof Map;
      const isOwnCall = isOwn(target) && values.slice(isChoice ? 1 : 0).every(isOwn);
      const result = call(untraced(target), values.map(plain));
      if (isOwnCall) return asOwn(result);
      return step.name === 'get' ? chosen(target, plain(values[0]), result) : result;
    };
  }
  const apply = compileStep(step, context);
  if (step.kind === 'project' || step.kind === 'within') return (target, scope) => apply(untraced(target), scope);
  return (target, scope) => {
    if (!(target instanceof Traced)) return apply(target, scope);
    const result = apply(target.value, scope);
    if (isOwn(target)) return asOwn(result);
    return step.kind === 'property' ? chosen(target, step.name, result) : result;
  };
}
