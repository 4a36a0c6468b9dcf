import type { ScriptElement, ScriptNode, ScriptText, SourceLocation } from '@tybatis/core';
import { all, type Formula, not, Sized } from './formula.js';
import { asText, descendantsOf, isElement } from './script-nodes.js';
import { cases, claimOn, constant, keyOf, variable } from './term.js';
import { itemOf, TestReader } from './test-reader.js';

/** An `<if>`, a `<when>`, an `<otherwise>` or a `<foreach>`. */
export interface Branch {
  /** Its opening tag, such as `<if test="id != null">`. */
  readonly label: string;
  readonly element: ScriptElement;
  readonly location: SourceLocation | undefined;
}

/** One place where a branch can be taken. A branch inside a `<foreach>` has one for each item. */
export interface Arm {
  readonly branch: Branch;
  readonly test: Formula;
  /** All that must be true for it to be taken. */
  readonly path: Formula;
  /** The text of the tests that `path` comes from, and of the loops that count their items. */
  readonly sources: string;
  readonly body: readonly Part[];
}

export type Part =
  | { readonly kind: 'text'; readonly text: ScriptText }
  | { readonly kind: 'trim'; readonly element: ScriptElement; readonly body: readonly Part[]; readonly arms: Arm[] }
  | { readonly kind: 'choice'; readonly arms: readonly Arm[]; readonly isChoose: boolean; readonly none: Formula }
  | { readonly kind: 'loop'; readonly arm: Arm; readonly hasTwo: Formula; readonly second: readonly Part[] };

/** A script with its tests as formulas, and each loop unrolled twice. */
export class Outline {
  readonly arms: Arm[] = [];
  readonly parts: readonly Part[];
  /** Branches such as `type == 1` beside `type == 2`, which are a `<choose>` in all but name. */
  readonly alternatives: ReadonlySet<Branch>;
  readonly #reader: TestReader;
  readonly #branches = new Map<ScriptElement, Branch>();

  constructor(script: readonly ScriptNode[], databaseId: string | undefined) {
    this.#reader = new TestReader(databaseId);
    this.parts = this.#read(script, true, '');
    this.alternatives = alternativesAmong([...this.#branches.values()]);
  }

  #read(nodes: readonly ScriptNode[], path: Formula, sources: string): Part[] {
    return nodes.flatMap((node): Part | Part[] => {
      if (!isElement(node)) return { kind: 'text', text: asText(node) };
      const { name, attributes, children } = node;
      if (name === 'if' || name === 'when') return this.#choice([node], false, path, sources);
      if (name === 'choose') return this.#choice(children.filter(isElement), true, path, sources);
      if (name === 'foreach') return this.#loop(node, path, sources);
      if (name === 'otherwise') return this.#read(children, path, sources);
      if (name === 'bind') {
        const { name: bound = '', value = '' } = attributes;
        const reader = this.#reader;
        reader.names.set(bound, cases([path, reader.term(value)], [not(path), reader.term(bound)]));
        return [];
      }
      const from = this.arms.length;
      const body = this.#read(children, path, sources);
      return { kind: 'trim', element: node, body, arms: this.arms.slice(from) };
    });
  }

  #arm(element: ScriptElement, test: Formula, path: Formula, sources: string, read: () => Part[]): Arm {
    const { name, attributes, location } = element;
    const attribute = ['test', 'collection'].find((each) => each in attributes);
    const label = attribute ? `<${name} ${attribute}="${attributes[attribute]?.replace(/\s+/g, ' ')}">` : `<${name}>`;
    const branch = this.#branches.get(element) ?? { label, element, location };
    this.#branches.set(element, branch);
    const arm = { branch, test, path, sources, body: [] as Part[] };
    this.arms.push(arm);
    arm.body = read();
    return arm;
  }

  #choice(elements: readonly ScriptElement[], isChoose: boolean, outer: Formula, outerSources: string): Part {
    const ordered = elements.toSorted((a, b) => Number(a.name === 'otherwise') - Number(b.name === 'otherwise'));
    const tests = ordered.map(({ attributes: { test } }) => test === undefined || this.#reader.test(test));
    let sources = outerSources;
    const arms = ordered.map((element, i) => {
      const test = all(tests[i] as Formula, ...tests.slice(0, i).map(not));
      const path = all(outer, test);
      sources += ` ${element.attributes.test ?? ''}`;
      return this.#arm(element, test, path, sources, () => this.#read(element.children, path, sources));
    });
    return { kind: 'choice', arms, isChoose, none: all(...tests.map(not)) };
  }

  #loop(element: ScriptElement, outer: Formula, outerSources: string): Part {
    const { collection = '', item, index } = element.attributes;
    const { names, sizes } = this.#reader;
    const term = this.#reader.term(collection);
    const hasAtLeast = (count: number): Formula =>
      claimOn(term, (value) => value instanceof Sized && value.length >= count);
    const path = all(outer, hasAtLeast(1));
    const sources = index ? `${outerSources} <foreach>` : outerSources;
    const shadowed = [item, index].flatMap((name) => (name ? [[name, names.get(name)] as const] : []));
    const isKeyed = index !== undefined && isUsedAsKey(index, element);

    const iteration = (n: number): Part[] => {
      if (item) names.set(item, itemOf(term));
      if (index) names.set(index, isKeyed ? variable(`${keyOf(term)}[key]`) : constant(n));
      return this.#read(element.children, path, sources);
    };
    if (index) sizes.set(keyOf(term), 2);
    const arm = this.#arm(element, hasAtLeast(1), path, outerSources, () => iteration(0));
    const second = iteration(1);
    sizes.delete(keyOf(term));
    for (const [name, before] of shadowed) {
      if (before) names.set(name, before);
      else names.delete(name);
    }
    return { kind: 'loop', arm, hasTwo: hasAtLeast(2), second };
  }
}

/** Over a map, the index is the entry's key. Tests show it by comparing it with text. */
function isUsedAsKey(index: string, { children }: ScriptElement): boolean {
  const name = index.replace(/\W/g, '.');
  const pattern = new RegExp(
    `\\b${name}\\s*(?:\\.|(?:[=!]=|eq|neq)\\s*['"]|in\\b)|['"]\\s*(?:[=!]=|\\.equals\\()\\s*${name}\\b`,
  );
  return descendantsOf(children).some((node) => isElement(node) && pattern.test(node.attributes.test ?? ''));
}

const SELECTOR = /^(?:[\w.\s]+!=\s*null\s+and\b)?\s*([\w.]+)\s*(?:==|eq\b)\s*(?!null|''|"")(\S+)\s*$/;

function alternativesAmong(branches: readonly Branch[]): Set<Branch> {
  const selectors = branches.flatMap((branch) => {
    const [, name, value] = SELECTOR.exec(branch.element.attributes.test ?? '') ?? [];
    return name ? { branch, name, value } : [];
  });
  const rivals = selectors.filter((a) => selectors.some((b) => a.name === b.name && a.value !== b.value));
  return new Set(rivals.map(({ branch }) => branch));
}
