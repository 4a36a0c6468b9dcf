import { type ExpressionNode, parseExpression, type ScriptElement, type ScriptNode } from '@tybatis/core';
import { type PlaceholderText, readPlaceholder } from '../branches/script-nodes.js';
import { askedKey } from './asked-key.js';

/** The parameter, or a value within it, with all that the statement says of it. */
export class Parameter {
  readonly parent: Parameter | undefined;
  readonly properties = new Map<string, Parameter>();
  /** From the SQL: for each use, the types that it takes. */
  readonly uses: string[][] = [];
  /** From expressions. They count where the SQL says nothing. */
  readonly hints = new Set<string>();
  /** The keys that expressions look up by a method, and for each whether they read its value. */
  readonly askedKeys = new Map<string, boolean>();
  item: Parameter | undefined;
  /** A `<foreach>` uses its keys, so it may be an object. */
  hasKeys = false;
  isRequired = false;
  /** The statement fills it in. */
  isOutput = false;
  isTested = false;
  acceptsNull: boolean | undefined;

  constructor(parent?: Parameter) {
    this.parent = parent;
  }

  property(name: string): Parameter {
    if (!this.properties.has(name)) this.properties.set(name, new Parameter(this));
    return this.properties.get(name) as Parameter;
  }

  element(): Parameter {
    this.item ??= new Parameter(this);
    return this.item;
  }

  isWithin(other: Parameter): boolean {
    return this.parent !== undefined && (this.parent === other || this.parent.isWithin(other));
  }
}

/** A `#{}`, and the value that it reads. */
export interface Mark extends PlaceholderText {
  readonly line: number | undefined;
  readonly target: Parameter;
}

type Names = Map<string, Parameter>;

const MARKER = /(?<!\\)([#$])\{((?:[^{}]|\$\{[^{}]*\})*)\}/g;
const STRING_METHOD =
  /^(?:trim|length|startsWith|endsWith|substring|to(?:Lower|Upper)Case|equalsIgnoreCase|split|isBlank)$/;

function parse(text: string): ExpressionNode {
  try {
    return parseExpression(text.replace(/\$\{[^{}]*\}/g, '0'));
  } catch {
    // Loading has warned of it, and it fails only if it is reached.
    return { kind: 'literal', value: null };
  }
}

/** Reads scripts for the names that they use. */
export class ParameterTree {
  readonly root = new Parameter();
  readonly placeholders: Mark[] = [];

  /** `tested` has the values that the tests around these nodes look at. */
  read(nodes: readonly ScriptNode[], names: Names = new Map(), tested: readonly Parameter[] = []): void {
    for (const node of nodes) {
      if (typeof node === 'string') this.#text(node, names, tested);
      else if ('text' in node) this.#text(node.text, names, tested, node.location?.line);
      else this.#element(node, names, tested);
    }
  }

  #text(text: string, names: Names, tested: readonly Parameter[], firstLine?: number): void {
    const code = text.replace(/^[ \t]*--.*$/gm, '');
    for (const { 0: mark, 1: sign, 2: content = '', index } of code.matchAll(MARKER)) {
      if (sign === '$') {
        for (const each of this.#require(parse(content), names, tested)) each.hints.add('text');
        continue;
      }
      this.#text(content, names, tested);
      const placeholder = readPlaceholder(mark);
      const [head = '', ...steps] =
        placeholder.property.replace(/\$\{[^{}]*\}/g, '0').match(/\[[^\]]*\]|[^.[\]]+/g) ?? [];
      const target = steps.reduce(
        (owner, step) =>
          /^\[\d+\]$/.test(step) ? owner.element() : owner.property(step.replace(/^\[['"]?|['"]?\]$/g, '')),
        this.#named(head, names),
      );
      const line = firstLine && firstLine + code.slice(0, index).split('\n').length - 1;
      this.placeholders.push({ ...placeholder, line, target });
      if (placeholder.mode === 'OUT') target.isOutput = true;
      else this.#need(target, tested);
    }
  }

  #element({ name, attributes, children }: ScriptElement, names: Names, tested: readonly Parameter[]): void {
    if (name === 'bind') {
      const value = parse(attributes.value ?? '');
      const alias = this.#path(value, names);
      if (value.kind === 'conditional') this.#test(value, names);
      else if (!alias) this.#require(value, names, tested);
      names.set(attributes.name ?? '', alias ?? new Parameter());
    } else if (name === 'foreach') {
      const expression = parse(attributes.collection ?? '');
      const [first] = this.#require(expression, names, attributes.nullable === 'true' ? [new Parameter()] : tested);
      const collection = this.#path(expression, names);
      if (collection && attributes.nullable === 'true') collection.isTested = true;
      if (!collection && first?.hints.size === 0) first.hints.add('unknown');
      const inner = new Map(names).set(attributes.item ?? '', collection?.element() ?? new Parameter());
      const index = new Parameter();
      this.read(children, inner.set(attributes.index ?? '', index), tested);
      if (collection && index.isRequired) collection.hasKeys = true;
    } else if (name === 'choose') {
      let around = tested;
      for (const child of children) {
        if (typeof child === 'string' || 'text' in child) continue;
        if (child.name === 'when') around = [...around, ...this.#test(parse(child.attributes.test ?? ''), names)];
        this.read(child.children, names, around);
      }
    } else if (name === 'if') {
      this.read(children, names, [...tested, ...this.#test(parse(attributes.test ?? ''), names)]);
    } else this.read(children, names, tested);
  }

  #named(name: string, names: Names): Parameter {
    if (name === '_databaseId') return new Parameter();
    return names.get(name) ?? (name === '_parameter' ? this.root : this.root.property(name));
  }

  /** A value is needed in its owner if the tests around its use ask only about its owners. */
  #need(target: Parameter, tested: readonly Parameter[]): void {
    for (let each: Parameter | undefined = target; each; each = each.parent) {
      const value = each;
      if (!value.parent || tested.every((subject) => value.isWithin(subject))) value.isRequired = true;
    }
  }

  #require(expression: ExpressionNode, names: Names, tested: readonly Parameter[]): Parameter[] {
    const found = this.#values(expression, names);
    for (const each of found) this.#need(each, tested);
    return found;
  }

  #test(expression: ExpressionNode, names: Names): Parameter[] {
    this.#path(expression, names)?.hints.add('boolean');
    const found = this.#values(expression, names);
    for (const each of found) each.isTested = true;
    const asksDatabase = JSON.stringify(expression, ['kind', 'first', 'name']).includes('"_databaseId"');
    return asksDatabase ? [] : found;
  }

  /** The value that an expression is, if it is no more than a path. */
  #path(node: ExpressionNode, names: Names): Parameter | undefined {
    if (node.kind === 'name') return this.#named(node.name, names);
    if (node.kind !== 'chain') return undefined;
    let value = this.#path(node.target, names);
    for (const step of node.steps) {
      const key = step.kind === 'index' && step.index.kind === 'literal' ? step.index.value : undefined;
      if (step.kind === 'property') value = value?.property(step.name);
      else if (key !== undefined) value = typeof key === 'string' ? value?.property(key) : value?.element();
      else return undefined;
    }
    return value;
  }

  /** The values that an expression reads. */
  #values(node: ExpressionNode, names: Names): Parameter[] {
    const asked = askedKey(node);
    const owner = asked && this.#path(asked.owner, names);
    if (!asked || !owner) return this.#operands(node, names);
    owner.askedKeys.set(asked.key, asked.isRead || owner.askedKeys.get(asked.key) === true);
    // The key stands for itself, as a value that nothing is within: so a test of it makes its branch's names optional.
    const others = node.kind === 'chain' ? node.steps.flatMap((step) => ('args' in step ? step.args : [])) : [];
    const read = others.flatMap((each) => this.#values(each, names));
    return [...(owner === this.root ? [] : [owner]), new Parameter(), ...read];
  }

  #operands(node: ExpressionNode, names: Names): Parameter[] {
    const path = this.#path(node, names);
    if (path) return [/^(?:size|length)$/.test(lastProperty(node)) ? (path.parent ?? path) : path];
    const all = (nodes: readonly ExpressionNode[], hint?: string): Parameter[] =>
      nodes.flatMap((each) => {
        if (hint) this.#path(each, names)?.hints.add(hint);
        return this.#values(each, names);
      });
    switch (node.kind) {
      case 'chain': {
        const at = node.steps.findIndex(({ kind }) => kind !== 'property');
        const step = node.steps[at];
        const hint = step?.kind === 'method' && STRING_METHOD.test(step.name) ? 'string' : undefined;
        const owner = at > 0 ? { ...node, steps: node.steps.slice(0, at) } : node.target;
        const args = node.steps.flatMap((each) => ('args' in each ? each.args : 'index' in each ? [each.index] : []));
        return [...all([owner], hint), ...all(args)];
      }
      case 'binary': {
        const operands = [node.first, ...node.rest.map(({ operand }) => operand)];
        // Mappers compare numbers with '' too.
        const literal = operands.find((each) => each.kind === 'literal' && each.value !== null && each.value !== '');
        return all(operands, literal?.kind === 'literal' ? typeof literal.value : undefined);
      }
      case 'and':
      case 'or':
        return all(node.operands, 'boolean');
      case 'sequence':
        return all(node.operands);
      case 'unary':
        return all([node.operand], node.operator === '!' ? 'boolean' : 'number');
      case 'instanceof':
        return all([node.operand]);
      case 'conditional':
        return [...all([node.test], 'boolean'), ...all([node.whenTrue, node.whenFalse])];
      case 'call':
      case 'staticCall':
        return all(node.args);
      case 'list':
        return all(node.items);
      case 'map':
        return all(node.entries.flat());
      default:
        return [];
    }
  }
}

function lastProperty(node: ExpressionNode): string {
  const step = node.kind === 'chain' ? node.steps.at(-1) : undefined;
  return step?.kind === 'property' ? step.name : '';
}
