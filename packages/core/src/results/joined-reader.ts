import type { Row } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import type { Assembly } from './assembly.js';
import { KeyIndex } from './key-index.js';
import type { RowReader, Window } from './row-reader.js';
import type { Join, PickShape, Shape } from './shapes.js';

/** An object that later rows may add to. Its children are told apart by shape, then by key. */
interface Parent {
  readonly value: unknown;
  seen: Seen | undefined;
}

interface Seen {
  readonly shape: Shape;
  readonly index: KeyIndex<Parent>;
  readonly next: Seen | undefined;
}

const MAX_DEPTH = 200;
/** Stands for a result outside the window, whose rows are passed over. */
const SKIPPED: Parent = { value: undefined, seen: undefined };

function childrenOf(parent: Parent, shape: Shape): KeyIndex<Parent> {
  for (let seen = parent.seen; seen; seen = seen.next) if (seen.shape === shape) return seen.index;
  parent.seen = { shape, index: new KeyIndex(), next: parent.seen };
  return parent.seen.index;
}

/** Folds joined rows into object graphs, by MyBatis's rules. The window counts parents, so none is ever cut. */
export class JoinedReader implements RowReader {
  readonly #pick: PickShape;
  readonly #assembly: Assembly;
  readonly #isOrdered: boolean;
  readonly #window: Window;
  readonly #ancestors: unknown[] = [];
  #roots: Parent = { value: undefined, seen: undefined };
  #count = 0;
  /** The results that later rows could still add to. */
  #open: unknown[] = [];

  /** With `isOrdered`, a parent's rows follow each other, so each parent is complete when the next begins. */
  constructor(pick: PickShape, assembly: Assembly, window: Window, isOrdered: boolean) {
    this.#pick = pick;
    this.#assembly = assembly;
    this.#window = window;
    this.#isOrdered = isOrdered;
  }

  get isFull(): boolean {
    return this.#isOrdered && this.#count > this.#window.offset + this.#window.limit;
  }

  read(rows: readonly Row[]): unknown[] {
    const complete: unknown[] = [];
    for (const row of rows) {
      const shape = this.#pick(row);
      const key = shape.identify(row);
      const known = key === undefined ? undefined : childrenOf(this.#roots, shape).get(key);
      if (known) {
        if (known !== SKIPPED) this.#addChildren(known, shape, row, false, true, 0);
        continue;
      }
      if (this.#isOrdered) {
        complete.push(...this.end());
        this.#roots = { value: undefined, seen: undefined };
      }
      const { offset, limit } = this.#window;
      const isWanted = this.#count >= offset && this.#count - offset < limit;
      const root = isWanted ? this.#create(shape, row, key !== undefined, 0) : SKIPPED;
      if (root && key !== undefined) childrenOf(this.#roots, shape).add(key, root);
      if (!root && this.#isOrdered) continue;
      this.#count++;
      if (isWanted) this.#open.push(root ? root.value : null);
    }
    return complete;
  }

  end(): unknown[] {
    const results = this.#open;
    this.#open = [];
    return results;
  }

  /** A new object with its first children; undefined if the row holds nothing for it. */
  #create(shape: Shape, row: Row, hasIdentity: boolean, depth: number): Parent | undefined {
    const hasValues = shape.hasValues(row);
    if (!hasValues && shape.joins.length === 0) return undefined;
    const parent: Parent = { value: this.#assembly.create(shape, row), seen: undefined };
    const hasChildren = this.#addChildren(parent, shape, row, true, hasIdentity, depth);
    return hasValues || hasChildren ? parent : undefined;
  }

  /** Gives whether the row held a new child that makes its parent exist. */
  #addChildren(parent: Parent, shape: Shape, row: Row, isNew: boolean, hasIdentity: boolean, depth: number): boolean {
    const { joins } = shape;
    if (joins.length === 0) return false;
    if (depth > MAX_DEPTH) {
      const { id, location } = shape.plan.resultMap;
      throw new ResultMappingError(`The result map '${id}' nests in itself without end. Give it a columnPrefix.`, {
        location,
      });
    }
    let found = false;
    this.#ancestors[shape.slot] = parent.value;
    for (let i = 0; i < joins.length; i++) {
      const { plan, ancestorSlot, pick } = joins[i] as Join;
      const ancestor = ancestorSlot === -1 ? undefined : this.#ancestors[ancestorSlot];
      if (ancestor !== undefined) {
        if (isNew) this.#assembly.attach(parent.value, plan, ancestor);
        continue;
      }
      const childShape = pick(row);
      if (!childShape) continue;

      const key = hasIdentity ? childShape.identify(row) : undefined;
      const siblings = key === undefined ? undefined : childrenOf(parent, childShape);
      const known = siblings?.get(key);
      if (known) {
        this.#addChildren(known, childShape, row, false, true, depth + 1);
        continue;
      }
      const child = this.#create(childShape, row, key !== undefined, depth + 1);
      if (!child) continue;
      siblings?.add(key, child);
      this.#assembly.attach(parent.value, plan, child.value);
      found ||= !shape.hasConstructor || plan.mapping.isConstructorArg;
    }
    // As in MyBatis, this forgets an outer object of the same map too.
    this.#ancestors[shape.slot] = undefined;
    return found;
  }
}
