import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import { type Properties, substituteProperties } from '../model/properties.js';
import { isElement, nodesOf, type Script, type ScriptElement, type ScriptNode } from '../model/script.js';
import { Budget } from '../support/budget.js';

export interface IncludedFragment {
  readonly id: string;
  readonly namespace: string;
  readonly sql: Script;
}

/** Finds a fragment or throws. `within` is the fragment that the `<include>` stands in, if any. */
export type FindFragment = (
  refid: string,
  within: IncludedFragment | undefined,
  at?: SourceLocation,
) => IncludedFragment;

const MAX_DEPTH = 500;
const MAX_SIZE = 2_000_000;
const MAX_INCLUDED = 100_000_000;
/** What a node counts for beside its text, so that empty ones cannot multiply without bound. */
const NODE_SIZE = 32;
/** An include that sets a property copies all the others. */
const PROPERTY_SIZE = 4;

/** What `<include>`s may add to all the statements that are loaded together. */
export function includeBudget(): Budget {
  return new Budget(MAX_INCLUDED, `The <include>s of all statements expand to more than ${MAX_INCLUDED} characters.`);
}

/** Substitutes properties in a script, and replaces each `<include>` by its fragment. */
export function expandIncludes(
  script: Script,
  configured: Properties,
  find: FindFragment,
  included: Budget,
): ScriptNode[] {
  const path: IncludedFragment[] = [];
  const size = new Budget(MAX_SIZE, `The statement expands to more than ${MAX_SIZE} characters.`);

  function spend(amount: number, location: SourceLocation | undefined): void {
    size.spend(amount, location);
    if (path.length > 0) included.spend(amount, location);
  }

  function substitute(text: string, properties: Properties, location: SourceLocation | undefined): string {
    // An include's property may hold a configuration property that holds another, as in MyBatis.
    const once = substituteProperties(text, properties);
    const result = path.length > 0 && once !== text ? substituteProperties(once, configured) : once;
    spend(Math.max(text.length, result.length) + NODE_SIZE, location);
    return result;
  }

  function include(element: ScriptElement, properties: Properties, depth: number, into: ScriptNode[]): void {
    const { location } = element;
    const fragment = find(substitute(element.attributes.refid ?? '', properties, location), path.at(-1), location);
    const declared = new Map<string, string>();
    for (const { attributes, location } of element.children.filter(isElement)) {
      const { name = '', value = '' } = attributes;
      if (declared.has(name)) throw new ConfigurationError(`The <include> sets '${name}' twice.`, { location });
      declared.set(name, substitute(value, properties, location));
    }
    // With other properties a fragment may include itself and still end, so only the depth limit can tell.
    if (path.includes(fragment) && (declared.size === 0 || depth >= MAX_DEPTH - 1)) {
      const cycle = [...path.slice(path.lastIndexOf(fragment)), fragment].map(({ id }) => id).join(' -> ');
      throw new ConfigurationError(`The <include>s form a cycle: ${cycle}.`, { location });
    }
    path.push(fragment);
    const inherited = declared.size === 0 ? properties : { ...properties, ...Object.fromEntries(declared) };
    if (inherited !== properties) spend(Object.keys(inherited).length * PROPERTY_SIZE, location);
    expand(nodesOf(fragment.sql), inherited, depth + 1, into);
    path.pop();
  }

  /** Most elements hold no property and no include, and are then not copied. */
  function expandElement(element: ScriptElement, properties: Properties, depth: number): ScriptElement {
    let { attributes } = element;
    for (const name in attributes) {
      const value = substitute(attributes[name] ?? '', properties, element.location);
      if (value !== attributes[name]) attributes = { ...attributes, [name]: value };
    }
    spend(NODE_SIZE, element.location);
    const children = expand(element.children, properties, depth + 1, []);
    const isSame =
      children.length === element.children.length && children.every((child, i) => child === element.children[i]);
    return isSame && attributes === element.attributes ? element : { ...element, attributes, children };
  }

  function expand(
    nodes: readonly ScriptNode[],
    properties: Properties,
    depth: number,
    into: ScriptNode[],
  ): ScriptNode[] {
    for (const node of nodes) {
      if (typeof node === 'string') {
        into.push(substitute(node, properties, undefined));
      } else if (!isElement(node)) {
        const text = substitute(node.text, properties, node.location);
        into.push(text === node.text ? node : { text, location: node.location });
      } else if (depth >= MAX_DEPTH) {
        throw new ConfigurationError(`Tags and includes nest more than ${MAX_DEPTH} deep.`, {
          location: node.location,
        });
      } else if (node.name === 'include') {
        include(node, properties, depth, into);
      } else {
        into.push(expandElement(node, properties, depth));
      }
    }
    return into;
  }

  return expand(nodesOf(script), configured, 0, []);
}
