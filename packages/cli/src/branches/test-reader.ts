import { type ExpressionNode, parseExpression } from '@tybatis/core';
import { all, any, type Formula, not } from './formula.js';
import { cases, claimOn, constant, keyOf, type Term, variable, viewed } from './term.js';
import { ARITHMETIC, compare, HELPERS, isTrue, METHODS, sizeOf, valuesAround } from './values.js';
import { wrapperTerm } from './wrapper-terms.js';

type Step = Extract<ExpressionNode, { kind: 'chain' }>['steps'][number];

const ROOT = '_parameter';
const MAX_CASES = 64;
const OPPOSITES = new Map(Object.entries({ '!=': '==', '>=': '<', '<=': '>' }));

const truthOf = (formula: Formula): Term => cases([formula, constant(true)], [not(formula), constant(false)]);
const textOf = (node: unknown): string => JSON.stringify(node, (_, v) => (typeof v === 'bigint' ? String(v) : v));

function member(term: Term, name: string): Term {
  return term.flatMap(({ key, parents, when, view }) => {
    if (key === undefined) return cases([when, variable(`${view(null)}${name}`)]);
    return cases([when, variable(key + name, [...parents, key])]);
  });
}

function comparison(operator: string, left: Term, right: Term): Formula {
  const opposite = OPPOSITES.get(operator);
  const pairs = left.flatMap((a) =>
    right.map((b): Formula => {
      const [x, y] = [a.view(null), b.view(null)];
      if (b.key === undefined) {
        return all(
          b.when,
          claimOn([a], (value) => compare(operator, value, y), valuesAround(y)),
        );
      }
      if (a.key === undefined) {
        return all(
          a.when,
          claimOn([b], (value) => compare(operator, x, value), valuesAround(x)),
        );
      }
      const unknown = claimOn(variable(`(${a.key} ${opposite ?? operator} ${b.key})`), isTrue);
      return all(a.when, b.when, opposite ? not(unknown) : unknown);
    }),
  );
  return any(...pairs);
}

function arithmetic(operator: string, left: Term, right: Term): Term {
  const calculate = ARITHMETIC.get(operator);
  const both = [...left, ...right];
  const constants = both.filter(({ key }) => key === undefined).map(({ view }) => view(null));
  const areNumbers = constants.length === both.length && constants.every((value) => typeof value === 'number');
  if (calculate && areNumbers && left.length * right.length <= MAX_CASES) {
    const results = right.map(
      ({ when, view }) => [when, viewed(left, (a) => calculate(Number(a), Number(view(null))))] as const,
    );
    return cases(...results);
  }
  const result = variable(`(${keyOf(left)} ${operator} ${keyOf(right)})`.slice(-500));
  return operator === '+' ? viewed(result, (value) => value ?? 'null') : result;
}

/** Reads tests as formulas. What it cannot see through is an unknown of its own, the same wherever it is written. */
export class TestReader {
  /** What `<bind>` and `<foreach>` have named. */
  readonly names = new Map<string, Term>();
  /** The keys of the collections whose items are being counted, each with its size. */
  readonly sizes = new Map<string, number>();

  constructor(databaseId: string | undefined) {
    this.names.set('_databaseId', constant(databaseId ?? null)).set(ROOT, variable(ROOT));
  }

  term(source: string): Term {
    let node: ExpressionNode;
    try {
      node = parseExpression(source);
    } catch {
      // Loading has reported it.
      return variable(source);
    }
    return this.#term(node);
  }

  test(source: string): Formula {
    return claimOn(this.term(source), isTrue);
  }

  #test(node: ExpressionNode): Formula {
    return claimOn(this.#term(node), isTrue);
  }

  #term(node: ExpressionNode): Term {
    switch (node.kind) {
      case 'literal':
        return constant(typeof node.value === 'bigint' ? Number(node.value) : node.value);
      case 'name':
        return this.names.get(node.name) ?? member(variable(ROOT), `.${node.name}`);
      case 'chain':
        return node.steps.reduce((term, step) => this.#step(term, step), this.#term(node.target));
      case 'and':
      case 'or':
        return truthOf((node.kind === 'and' ? all : any)(...node.operands.map((operand) => this.#test(operand))));
      case 'unary':
        if (node.operator === '!') return truthOf(not(this.#test(node.operand)));
        return arithmetic(node.operator, constant(0), this.#term(node.operand));
      case 'conditional': {
        const test = this.#test(node.test);
        return cases([test, this.#term(node.whenTrue)], [not(test), this.#term(node.whenFalse)]);
      }
      case 'binary':
        return node.rest.reduce(
          (left, { operator, operand }) => this.#binary(operator, left, operand),
          this.#term(node.first),
        );
      case 'staticField':
        return constant(`@${node.className}@${node.name}`);
      case 'staticCall': {
        const [first, second] = node.args.map((argument) => this.#term(argument));
        const helper = HELPERS.get(node.name);
        if (first && second && node.name === 'equals') return truthOf(comparison('==', first, second));
        return helper && first && !second ? viewed(first, helper) : variable(textOf(node));
      }
      default:
        return variable(textOf(node));
    }
  }

  #binary(operator: string, left: Term, operand: ExpressionNode): Term {
    if (operator.endsWith('in')) {
      const isIn =
        operand.kind === 'list'
          ? any(...operand.items.map((item) => comparison('==', left, this.#term(item))))
          : claimOn(member(this.#term(operand), `.contains(${keyOf(left)})`), isTrue);
      return truthOf(operator === 'in' ? isIn : not(isIn));
    }
    const right = this.#term(operand);
    return /^(?:[=!]=|[<>]=?)$/.test(operator)
      ? truthOf(comparison(operator, left, right))
      : arithmetic(operator, left, right);
  }

  #step(term: Term, step: Step): Term {
    if (step.kind === 'index') {
      const { index } = step;
      // All the items of a collection are taken to be alike.
      return member(term, index.kind === 'literal' && typeof index.value === 'string' ? `.${index.value}` : '[]');
    }
    if (step.kind !== 'property' && step.kind !== 'method') return member(term, textOf(step));
    const args = step.kind === 'method' ? step.args.map((argument) => this.#term(argument)) : [];
    const method = METHODS.get(step.name);
    const size = method === sizeOf ? this.sizes.get(keyOf(term)) : undefined;
    if (size !== undefined) return constant(size);
    if (method && args.length === 0 && (step.kind === 'method' || /^(?:size|length|isEmpty)$/.test(step.name))) {
      return viewed(term, method);
    }
    if (step.kind === 'property') return wrapperTerm(term, step.name, member) ?? member(term, `.${step.name}`);
    if (args[0] && /^equals(?:IgnoreCase)?$/.test(step.name)) return truthOf(comparison('==', term, args[0]));
    if (args[0] && step.name === 'get')
      return this.#step(term, { kind: 'index', index: step.args[0] as ExpressionNode });
    const getter = args.length === 0 && /^(?:get|is)([A-Z])(.*)/.exec(step.name);
    return member(term, getter ? `.${getter[1]?.toLowerCase()}${getter[2]}` : `.${step.name}(${args.map(keyOf)})`);
  }
}

export function itemOf(collection: Term): Term {
  return member(collection, '[]');
}
