import { type ScriptElement, type ScriptNode, type ScriptText, tag } from '@tybatis/core';
import { Assumptions } from './assumptions.js';
import { all, type Formula, not } from './formula.js';
import type { Arm, Branch, Outline, Part } from './outline.js';

/** `most` takes every branch that it can. `fewest` takes only what callers cannot do without, and `none` not even that. */
export type Appetite = 'most' | 'fewest' | 'none';

/** A run of text on a route, with the innermost branch that holds it. */
export interface Piece extends ScriptText {
  readonly branch: Branch | undefined;
}

/** A wrapper that SQL can do without. Any other, such as `<set>`, callers never leave empty. */
const OPTIONAL_PREFIX = /^\s*(?:$|(?:where|having|and|or|order|group)\b)/i;

/** One way through a script: for some parameter, every test comes out as it does here. */
export class Route {
  readonly assumptions = new Assumptions();
  readonly branches = new Set<Branch>();
  readonly pieces: Piece[] = [];
  /** The script with its tests decided. Its texts are `pieces`. Undefined if the target cannot be reached. */
  readonly nodes: ScriptNode[] | undefined;
  /** A `<foreach>` or a `<set>` came out empty. */
  hasGap = false;
  readonly #outline: Outline;
  readonly #appetite: Appetite;

  constructor(outline: Outline, appetite: Appetite, target: Formula = true) {
    this.#outline = outline;
    this.#appetite = appetite;
    if (!this.assumptions.assume(target)) return;
    this.#fill(outline.parts);
    this.nodes = this.#follow(outline.parts, undefined);
  }

  /** Assumes first what callers see to, before a test that is left out can rule it out. */
  #fill(parts: readonly Part[]): void {
    for (const part of parts) {
      if (part.kind === 'loop') this.assumptions.assume(part.arm.test);
      if (part.kind !== 'trim') continue;
      this.#fill(part.body);
      if (!this.#needsContent(part.element) || part.body.some(isContent)) continue;
      // The last resort is the first branch, so that a target inside the wrapper stands alone.
      const isFilled = part.arms.length > 0 && !this.assumptions.allows(all(...part.arms.map(({ path }) => not(path))));
      if (!isFilled) part.arms.some((arm) => arm.body.some(isContent) && this.assumptions.assume(arm.path));
    }
  }

  #needsContent({ name, attributes }: ScriptElement): boolean {
    return name === 'set' || (name === 'trim' && !OPTIONAL_PREFIX.test(attributes.prefix ?? ''));
  }

  #add(text: string | undefined, { location }: Pick<ScriptText, 'location'>, branch: Branch | undefined): Piece[] {
    if (!text?.trim()) return [];
    const piece = { text, location, branch };
    this.pieces.push(piece);
    return [piece];
  }

  #follow(parts: readonly Part[], branch: Branch | undefined): ScriptNode[] {
    return parts.flatMap((part): ScriptNode[] => {
      if (part.kind === 'text') return this.#add(part.text.text, part.text, branch);
      if (part.kind === 'loop') return this.#loop(part);
      if (part.kind === 'choice') {
        const arm = this.#choose(part);
        return arm ? this.#take(arm, arm.body) : [];
      }
      const { element } = part;
      const before = this.pieces.length;
      this.#add(element.name === 'trim' ? element.attributes.prefix : element.name, element, branch);
      const children = this.#follow(part.body, branch);
      this.#add(element.attributes.suffix, element, branch);
      if (children.length > 0) return [{ ...element, children }];
      this.pieces.length = before;
      this.hasGap ||= this.#needsContent(element);
      return [];
    });
  }

  #take({ branch }: Arm, body: readonly Part[]): ScriptNode[] {
    this.branches.add(branch);
    this.#fill(body);
    return this.#follow(body, branch);
  }

  #choose({ arms, isChoose, none }: Extract<Part, { kind: 'choice' }>): Arm | undefined {
    const { assumptions } = this;
    const wantsOne =
      this.#appetite === 'most' ||
      (this.#appetite === 'fewest' && (isChoose || arms.some(({ branch }) => this.#outline.alternatives.has(branch))));
    if (!wantsOne && assumptions.assume(none)) return undefined;
    const ordered = this.#appetite === 'most' ? arms : arms.toReversed();
    const taken = ordered.find(({ test }) => assumptions.assume(test));
    if (!taken) assumptions.assume(none);
    return taken;
  }

  #loop({ arm, hasTwo, second }: Extract<Part, { kind: 'loop' }>): ScriptNode[] {
    if (!this.assumptions.assume(arm.test)) {
      this.hasGap = true;
      return [];
    }
    const { element } = arm.branch;
    const { open, separator, close } = element.attributes;
    const bodies = this.assumptions.allows(hasTwo) ? [arm.body, second] : [arm.body];
    this.#add(open, element, arm.branch);
    const items = bodies.map((body, i) => {
      if (i > 0) this.#add(separator, element, arm.branch);
      return tag('if', { test: `_item == ${i}` }, ...this.#take(arm, body));
    });
    this.#add(close, element, arm.branch);
    this.hasGap ||= items.every(({ children }) => children.length === 0);
    const { index: _index, ...attributes } = element.attributes;
    return [tag('foreach', { ...attributes, collection: `{${bodies.map((_, i) => i)}}`, item: '_item' }, ...items)];
  }
}

function isContent(part: Part): boolean {
  return part.kind === 'loop' || (part.kind === 'text' && part.text.text.trim() !== '');
}
