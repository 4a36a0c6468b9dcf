import type { SourceLocation } from '../errors/tybatis-error.js';
import { isElement, lineWithin, type ScriptElement, type ScriptNode, type ScriptText } from '../model/script.js';
import { splitTokens } from '../support/split-tokens.js';
import { Fragment } from './fragment.js';
import { type Branch, chooseNode } from './nodes/choose-node.js';
import { foreachNode } from './nodes/foreach-node.js';
import { spliceNode } from './nodes/splice-node.js';
import { bindNode, type LocatedExpression, type SqlNode, sequenceNode, textNode } from './nodes/sql-node.js';
import { type Trim, trimNode } from './nodes/trim-node.js';
import type { ScriptTools } from './script-tools.js';

const CONJUNCTIONS = ['AND', 'OR'].flatMap((word) => [' ', '\n', '\r', '\t'].map((space) => word + space));

function compileExpression(
  source = '',
  location: SourceLocation | undefined,
  tools: ScriptTools,
  form: 'expression' | 'traced' = 'traced',
): LocatedExpression {
  try {
    return { source, location, evaluate: tools[form](source) };
  } catch {
    // Dead code: it fails again, and is reported, if a call reaches it.
    return { source, location, evaluate: (scope) => tools[form](source)(scope) };
  }
}

function compileText(run: ScriptText, tools: ScriptTools): SqlNode {
  const { text, location } = run;
  const parts = splitTokens(text, '${').map((part) =>
    typeof part === 'string' ? part : compileExpression(part.token, lineWithin(run, part.offset), tools),
  );
  if (parts.length === 1) return textNode(new Fragment(parts[0] as string, tools, location));
  return spliceNode({ parts, isGuarded: tools.settings.textSubstitution === 'GUARDED', location }, tools);
}

function compileElement({ name, attributes, children, location }: ScriptElement, tools: ScriptTools): SqlNode {
  const fragment = (text: string | undefined): Fragment | undefined =>
    text === undefined ? undefined : new Fragment(text, tools, location);
  const overrides = (text = ''): string[] => text.split('|').filter(Boolean);
  const trim = (rule: Trim): SqlNode => trimNode(compileScript(children, tools), rule, tools.syntax);
  const branch = (element: Omit<ScriptElement, 'name'>): Branch => ({
    test: compileExpression(element.attributes.test, element.location, tools, 'expression'),
    body: compileScript(element.children, tools),
  });

  switch (name) {
    case 'if':
    case 'when':
      return chooseNode([branch({ attributes, children, location })]);
    case 'choose': {
      const elements = children.filter(isElement);
      const otherwise = elements.find((element) => element.name === 'otherwise');
      return chooseNode(
        elements.filter((element) => element !== otherwise).map(branch),
        otherwise && compileScript(otherwise.children, tools),
      );
    }
    case 'where':
      return trim({ prefix: fragment('WHERE'), prefixOverrides: CONJUNCTIONS, suffixOverrides: [] });
    case 'set':
      return trim({ prefix: fragment('SET'), prefixOverrides: [','], suffixOverrides: [','] });
    case 'trim':
      return trim({
        prefix: fragment(attributes.prefix),
        suffix: fragment(attributes.suffix),
        prefixOverrides: overrides(attributes.prefixOverrides),
        suffixOverrides: overrides(attributes.suffixOverrides),
      });
    case 'foreach':
      return foreachNode(compileScript(children, tools), {
        collection: compileExpression(attributes.collection, location, tools),
        item: attributes.item,
        index: attributes.index,
        nullable: attributes.nullable ? attributes.nullable === 'true' : tools.settings.nullableOnForEach,
        open: fragment(attributes.open),
        separator: fragment(attributes.separator),
        close: fragment(attributes.close),
      });
    case 'bind':
      return bindNode(attributes.name ?? '', compileExpression(attributes.value, location, tools));
    default:
      return compileScript(children, tools);
  }
}

/** Turns a script that has been checked, with its includes expanded, into the nodes that render it. */
export function compileScript(nodes: readonly ScriptNode[], tools: ScriptTools): SqlNode {
  return sequenceNode(
    nodes.map((node) =>
      isElement(node)
        ? compileElement(node, tools)
        : compileText(typeof node === 'string' ? { text: node } : node, tools),
    ),
  );
}
