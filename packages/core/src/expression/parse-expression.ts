import type { BinaryOperator, ChainStep, ExpressionNode, Operation } from './expression-node.js';
import { syntaxError } from './failures.js';
import { CONSTRUCTOR, constructorOf } from './java/constructors.js';
import { TokenStream } from './token-stream.js';

const MAX_DEPTH = 200;
const MAX_LENGTH = 200_000;
const NULL: ExpressionNode = { kind: 'literal', value: null };
const CONSTANTS = new Map(Object.entries({ null: null, true: true, false: false }));
const SELECTIONS = new Map(Object.entries({ '?': 'select', '^': 'selectFirst', $: 'selectLast' } as const));
const SYNONYMS = new Map([
  ...Object.entries({ '||': 'or', '&&': 'and', not: '!', bor: '|', xor: '^', band: '&' }),
  ...Object.entries({ eq: '==', neq: '!=', lt: '<', lte: '<=', gt: '>', gte: '>=', shl: '<<', shr: '>>', ushr: '>>>' }),
]);

/** Loosest first. */
const LEVELS = ['or', 'and', '|', '^', '&', '==,!=', '<,<=,>,>=,in,not in', '<<,>>,>>>', '+,-', '*,/,%'];
const PRECEDENCE = new Map(LEVELS.flatMap((level, rank) => level.split(',').map((name) => [name, rank] as const)));

/** The syntax tree of an OGNL expression. Throws `ExpressionError` if there is none. */
export function parseExpression(source: string): ExpressionNode {
  if (source.length > MAX_LENGTH) throw syntaxError(source, MAX_LENGTH, `it is longer than ${MAX_LENGTH} characters`);
  const tokens = new TokenStream(source);
  const node = new Parser(tokens).sequence();
  return tokens.peek().kind === 'end' ? node : tokens.unexpected('an operator');
}

class Parser {
  readonly #tokens: TokenStream;
  #depth = 0;

  constructor(tokens: TokenStream) {
    this.#tokens = tokens;
  }

  sequence(): ExpressionNode {
    const first = this.#conditional();
    const operands = [first];
    while (this.#tokens.accept(',')) operands.push(this.#conditional());
    return operands.length === 1 ? first : { kind: 'sequence', operands };
  }

  #descend(): void {
    if (this.#depth++ > MAX_DEPTH) this.#tokens.fail(`it is nested more than ${MAX_DEPTH} deep`);
  }

  #conditional(): ExpressionNode {
    this.#descend();
    let node = this.#binary(0);
    if (this.#tokens.accept('?')) {
      const whenTrue = this.#conditional();
      this.#tokens.expect(':');
      node = { kind: 'conditional', test: node, whenTrue, whenFalse: this.#conditional() };
    }
    this.#depth--;
    return node;
  }

  #operator(): string {
    const { text } = this.#tokens.peek();
    return text === 'not' && this.#tokens.peek(1).text === 'in' ? 'not in' : (SYNONYMS.get(text) ?? text);
  }

  #rank(): number {
    return PRECEDENCE.get(this.#operator()) ?? -1;
  }

  #binary(loosest: number): ExpressionNode {
    let first = this.#unary();
    for (let rank = this.#rank(); rank >= loosest; rank = this.#rank()) {
      const kind = this.#operator();
      const rest: Operation[] = [];
      while (this.#rank() === rank) {
        const operator = this.#operator() as BinaryOperator;
        this.#tokens.next();
        if (operator === 'not in') this.#tokens.next();
        rest.push({ operator, operand: this.#binary(rank + 1) });
      }
      const isLogical = kind === 'and' || kind === 'or';
      first = isLogical
        ? { kind, operands: [first, ...rest.map(({ operand }) => operand)] }
        : { kind: 'binary', first, rest };
    }
    return first;
  }

  #unary(): ExpressionNode {
    const operator = this.#operator();
    if (operator === '!' || operator === '-' || operator === '+' || operator === '~') {
      this.#tokens.next();
      this.#descend();
      const operand = this.#unary();
      this.#depth--;
      return { kind: 'unary', operator, operand };
    }
    const operand = this.#chain();
    return this.#tokens.accept('instanceof') ? { kind: 'instanceof', operand, className: this.#className() } : operand;
  }

  #chain(): ExpressionNode {
    const target = this.#primary();
    const steps: ChainStep[] = [];
    for (;;) {
      if (this.#tokens.accept('.')) steps.push(this.#step());
      else if (this.#tokens.accept('[')) steps.push({ kind: 'index', index: this.#until(']') });
      else return steps.length === 0 ? target : { kind: 'chain', target, steps };
    }
  }

  #step(): ChainStep {
    const tokens = this.#tokens;
    if (tokens.accept('(')) return { kind: 'within', body: this.#until(')') };
    if (tokens.accept('{')) {
      const selection = SELECTIONS.get(tokens.peek().text);
      if (selection) tokens.next();
      return { kind: selection ?? 'project', body: this.#until('}') };
    }
    const name = tokens.word();
    return tokens.accept('(') ? { kind: 'method', name, args: this.#items(')') } : { kind: 'property', name };
  }

  #primary(): ExpressionNode {
    const tokens = this.#tokens;
    const { kind, text, value = null, fractional } = tokens.peek();
    if (tokens.accept('(')) return this.#until(')');
    if (tokens.accept('{')) return { kind: 'list', items: this.#items('}') };
    if (tokens.accept('#')) return this.#variableOrMap();
    if (tokens.accept('@')) return this.#static();
    if (kind === 'literal') {
      tokens.next();
      return fractional ? { kind, value, fractional } : { kind, value };
    }
    if (kind !== 'word' || this.#rank() >= 0) tokens.unexpected('a value');
    if (text === 'new' && tokens.peek(1).kind === 'word') return this.#new();
    tokens.next();
    const constant = CONSTANTS.get(text);
    if (constant !== undefined) return { kind: 'literal', value: constant };
    return tokens.accept('(') ? { kind: 'call', name: text, args: this.#items(')') } : { kind: 'name', name: text };
  }

  #new(): ExpressionNode {
    const tokens = this.#tokens;
    tokens.next();
    const className = this.#className();
    if (tokens.accept('[')) {
      if (!tokens.accept(']')) {
        return { kind: 'staticCall', className: `${className}[]`, name: CONSTRUCTOR, args: [this.#until(']')] };
      }
      tokens.expect('{');
      return { kind: 'list', items: this.#items('}') };
    }
    if (!constructorOf(className)) {
      tokens.fail(
        "'new' makes only arrays, lists, sets and maps; pass the object in the parameter, or call a static method",
      );
    }
    tokens.expect('(');
    return { kind: 'staticCall', className, name: CONSTRUCTOR, args: this.#items(')') };
  }

  #variableOrMap(): ExpressionNode {
    const tokens = this.#tokens;
    if (tokens.peek().kind === 'word') return { kind: 'variable', name: tokens.word() };
    // `#@java.util.TreeMap@{…}` names a class of map; there is only one here.
    if (tokens.accept('@')) {
      this.#className();
      tokens.expect('@');
    }
    tokens.expect('{');
    const entry = () => [this.#conditional(), tokens.accept(':') ? this.#conditional() : NULL] as const;
    return { kind: 'map', entries: this.#separated('}', entry) };
  }

  #static(): ExpressionNode {
    const tokens = this.#tokens;
    const className = tokens.peek().text === '@' ? 'java.lang.Math' : this.#className();
    tokens.expect('@');
    const name = tokens.word();
    if (!tokens.accept('(')) return { kind: 'staticField', className, name };
    return { kind: 'staticCall', className, name, args: this.#items(')') };
  }

  #className(): string {
    let name = this.#tokens.word();
    while (this.#tokens.accept('.')) name += `.${this.#tokens.word()}`;
    return name;
  }

  #until(closer: string): ExpressionNode {
    const node = this.sequence();
    this.#tokens.expect(closer);
    return node;
  }

  #items(closer: string): ExpressionNode[] {
    return this.#separated(closer, () => this.#conditional());
  }

  #separated<T>(closer: string, read: () => T): T[] {
    if (this.#tokens.accept(closer)) return [];
    const items = [read()];
    while (this.#tokens.accept(',')) items.push(read());
    this.#tokens.expect(closer);
    return items;
  }
}
