import { type SourceLocation, TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { isElement, lineWithin, type ScriptElement, type ScriptNode, type ScriptText } from '../model/script.js';
import { didYouMean } from '../support/did-you-mean.js';
import { splitTokens } from '../support/split-tokens.js';
import type { ScriptTools } from './script-tools.js';

/** Hears of a part that will fail if a call reaches it. */
export type OnDeadCode = (error: TybatisError) => void;

/** Each tag's attribute that holds an expression. */
const TAGS = new Map([
  ['if', 'test'],
  ['when', 'test'],
  ['foreach', 'collection'],
  ['bind', 'value'],
  ...['choose', 'otherwise', 'where', 'set', 'trim'].map((name) => [name, undefined] as const),
]);

function required({ name, attributes, location }: ScriptElement, attribute: string): string {
  const value = attributes[attribute];
  if (value === undefined) throw new ConfigurationError(`<${name}> needs a ${attribute} attribute.`, { location });
  return value;
}

function checkChoose({ children, location }: ScriptElement): void {
  const names = children.filter(isElement).map(({ name }) => name);
  const others = names.filter((name) => name !== 'when' && name !== 'if');
  if (others.length > 1 || others.some((name) => name !== 'otherwise')) {
    throw new ConfigurationError('<choose> holds <when>s and at most one <otherwise>.', { location });
  }
}

function located(error: unknown, location: SourceLocation | undefined): TybatisError {
  if (error instanceof TybatisError) return error.addContext({ location });
  throw error;
}

function checkText(run: ScriptText, tools: ScriptTools, onDeadCode: OnDeadCode): void {
  for (const opener of ['#{', '${'] as const) {
    if (!run.text.includes(opener)) continue;
    for (const part of splitTokens(run.text, opener)) {
      if (typeof part === 'string' || (opener === '#{' && part.token.includes('${'))) continue;
      try {
        if (opener === '#{') tools.placeholder(part.token);
        else tools.traced(part.token);
      } catch (error) {
        const mistake = located(error, lineWithin(run, part.offset));
        // A missing type handler stops the load. Other mistakes stop MyBatis only when they are reached.
        if (part.token.includes('typeHandler')) throw mistake;
        onDeadCode(mistake);
      }
    }
  }
}

/** Finds at load what is wrong in a script. It is compiled only when first rendered, which most statements never are. */
export function checkScript(nodes: readonly ScriptNode[], tools: ScriptTools, onDeadCode: OnDeadCode): void {
  for (const node of nodes) {
    if (!isElement(node)) {
      checkText(typeof node === 'string' ? { text: node } : node, tools, onDeadCode);
      continue;
    }
    const { name, children, location } = node;
    if (!TAGS.has(name))
      throw new ConfigurationError(`<${name}> is not a tag of dynamic SQL.${didYouMean(name, TAGS.keys())}`, {
        location,
      });
    if (name === 'choose') checkChoose(node);
    if (name === 'bind') required(node, 'name');
    const attribute = TAGS.get(name);
    const source = attribute && required(node, attribute);
    try {
      if (source !== undefined) tools[attribute === 'test' ? 'expression' : 'traced'](source);
    } catch (error) {
      onDeadCode(located(error, location));
    }
    checkScript(children, tools, onDeadCode);
  }
}
