import { type SourceLocation, TybatisError, withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { didYouMean } from '../support/did-you-mean.js';
import { splitTokens } from '../support/split-tokens.js';
import { Fragment } from './fragment.js';
import { type Branch, chooseNode } from './nodes/choose-node.js';
import { foreachNode } from './nodes/foreach-node.js';
import { spliceNode } from './nodes/splice-node.js';
import { bindNode, type LocatedExpression, type SqlNode, sequenceNode, textNode } from './nodes/sql-node.js';
import { trimNode } from './nodes/trim-node.js';
import { isElement, lineWithin, type ScriptElement, type ScriptNode, type ScriptText } from './script.js';
import type { ScriptTools } from './script-tools.js';

const TAGS = ['if', 'choose', 'where', 'set', 'trim', 'foreach', 'bind', 'include'];
const CONJUNCTIONS = ['AND', 'OR'].flatMap((word) => [' ', '\n', '\r', '\t'].map((space) => word + space));

function required({ name, attributes, location }: ScriptElement, attribute: string): string {
  const value = attributes[attribute];
  if (value === undefined) throw new ConfigurationError(`<${name}> needs a ${attribute} attribute.`, { location });
  return value;
}

/** Turns a script, with its includes expanded, into the nodes that render it. */
export class ScriptCompiler {
  readonly #tools: ScriptTools;
  readonly #onDeadCode: (error: TybatisError) => void;

  /** `onDeadCode` hears of parts that will fail if a call reaches them. */
  constructor(tools: ScriptTools, onDeadCode: (error: TybatisError) => void) {
    this.#tools = tools;
    this.#onDeadCode = onDeadCode;
  }

  compile(nodes: readonly ScriptNode[]): SqlNode {
    return sequenceNode(
      nodes.map((node) =>
        isElement(node) ? this.#element(node) : this.#text(typeof node === 'string' ? { text: node } : node),
      ),
    );
  }

  #element(element: ScriptElement): SqlNode {
    const { name, attributes, children, location } = element;
    const fragment = (text: string | undefined): Fragment | undefined =>
      text === undefined ? undefined : new Fragment(text, this.#tools, location);
    const overrides = (text = ''): string[] => text.split('|').filter(Boolean);

    switch (name) {
      case 'if':
      case 'when':
        return chooseNode([this.#branch(element)]);
      case 'otherwise':
        return this.compile(children);
      case 'choose':
        return this.#choose(element);
      case 'where':
        return trimNode(this.compile(children), {
          prefix: fragment('WHERE'),
          prefixOverrides: CONJUNCTIONS,
          suffixOverrides: [],
        });
      case 'set':
        return trimNode(this.compile(children), {
          prefix: fragment('SET'),
          prefixOverrides: [','],
          suffixOverrides: [','],
        });
      case 'trim':
        return trimNode(this.compile(children), {
          prefix: fragment(attributes.prefix),
          suffix: fragment(attributes.suffix),
          prefixOverrides: overrides(attributes.prefixOverrides),
          suffixOverrides: overrides(attributes.suffixOverrides),
        });
      case 'foreach':
        return foreachNode(this.compile(children), {
          collection: this.#expression(required(element, 'collection'), location),
          item: attributes.item,
          index: attributes.index,
          nullable: attributes.nullable ? attributes.nullable === 'true' : this.#tools.settings.nullableOnForEach,
          open: fragment(attributes.open),
          separator: fragment(attributes.separator),
          close: fragment(attributes.close),
        });
      case 'bind':
        return bindNode(required(element, 'name'), this.#expression(required(element, 'value'), location));
      default:
        throw new ConfigurationError(`<${name}> is not a tag of dynamic SQL.${didYouMean(name, TAGS)}`, { location });
    }
  }

  #branch(element: ScriptElement): Branch {
    return {
      test: this.#expression(required(element, 'test'), element.location),
      body: this.compile(element.children),
    };
  }

  #choose({ children, location }: ScriptElement): SqlNode {
    const elements = children.filter(isElement);
    const defaults = elements.filter(({ name }) => name === 'otherwise');
    const branches = elements.filter(({ name }) => name === 'when' || name === 'if');
    if (defaults.length > 1 || defaults.length + branches.length < elements.length) {
      throw new ConfigurationError('<choose> holds <when>s and at most one <otherwise>.', { location });
    }
    const otherwise = defaults[0] && this.compile(defaults[0].children);
    return chooseNode(
      branches.map((branch) => this.#branch(branch)),
      otherwise,
    );
  }

  #text(run: ScriptText): SqlNode {
    const { text, location } = run;
    const parts = splitTokens(text, '${');
    if (text.includes('#{')) this.#checkPlaceholders(run);
    if (parts.length === 1) return textNode(new Fragment(parts[0] as string, this.#tools, location));

    const compiled = parts.map((part) =>
      typeof part === 'string' ? part : this.#expression(part.token, lineWithin(run, part.offset)),
    );
    return spliceNode(
      { parts: compiled, isGuarded: this.#tools.settings.textSubstitution === 'GUARDED', location },
      this.#tools,
    );
  }

  /** A missing type handler stops the load. Other mistakes in a `#{}` stop MyBatis only when they are reached. */
  #checkPlaceholders(run: ScriptText): void {
    for (const part of splitTokens(run.text, '#{')) {
      if (typeof part === 'string' || part.token.includes('${')) continue;
      try {
        this.#tools.placeholder(part.token);
      } catch (error) {
        withContext(error, { location: lineWithin(run, part.offset) });
        if (!(error instanceof TybatisError) || part.token.includes('typeHandler')) throw error;
        this.#onDeadCode(error);
      }
    }
  }

  #expression(source: string, location: SourceLocation | undefined): LocatedExpression {
    try {
      return { source, location, evaluate: this.#tools.expression(source) };
    } catch (error) {
      if (!(error instanceof TybatisError)) throw error;
      this.#onDeadCode(error.addContext({ location }));
      return { source, location, evaluate: (scope) => this.#tools.expression(source)(scope) };
    }
  }
}
