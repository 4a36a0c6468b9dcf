import type { Row } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import type { Assembly } from './assembly.js';
import { Parent } from './parent.js';
import type { RowReader, Window } from './row-reader.js';
import type { Join, PickShape, Shape } from './shapes.js';

const MAX_DEPTH = 200;
/** Stands for a result outside the window, whose rows are passed over. */
const SKIPPED = Symbol('skipped');

function endlessNesting({ plan: { resultMap } }: Shape): ResultMappingError {
  const { id, location } = resultMap;
  return new ResultMappingError(`The result map '${id}' nests in itself without end. Give it a columnPrefix.`, {
    location,
  });
}

/** Folds joined rows into object graphs, by MyBatis's rules. The window counts parents, so none is ever cut. */
export class JoinedReader implements RowReader {
  readonly #pick: PickShape;
  readonly #assembly: Assembly;
  readonly #isOrdered: boolean;
  readonly #window: Window;
  readonly #ancestors: unknown[] = [];
  #roots = new Parent(undefined, undefined);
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
    for (let i = 0; i < rows.length; i++) {
      const row = rows[i] as Row;
      const shape = this.#pick(row);
      const key = shape.identify(row);
      const known = key === undefined ? undefined : this.#roots.childrenOf(shape).get(key);
      if (!known) this.#addRoot(shape, row, key, complete);
      else if (known.value !== SKIPPED) this.#addChildren(known, shape, row, false, 0);
    }
    return complete;
  }

  end(): unknown[] {
    const results = this.#open;
    this.#open = [];
    return results;
  }

  #addRoot(shape: Shape, row: Row, key: unknown, complete: unknown[]): void {
    if (this.#isOrdered) {
      complete.push(...this.end());
      this.#roots = new Parent(undefined, undefined);
    }
    const { offset, limit } = this.#window;
    const isWanted = this.#count >= offset && this.#count - offset < limit;
    const root = isWanted ? this.#create(shape, row, key, 0) : new Parent(key, SKIPPED);
    if (root && key !== undefined) this.#roots.childrenOf(shape).add(root);
    if (!root && this.#isOrdered) return;
    this.#count++;
    if (isWanted) this.#open.push(root ? root.value : null);
  }

  /** A new object with its first children; undefined if the row holds nothing for it. */
  #create(shape: Shape, row: Row, key: unknown, depth: number): Parent | undefined {
    const hasValues = shape.hasValues(row);
    const isLeaf = shape.joins.length === 0;
    if (!hasValues && isLeaf) return undefined;
    const parent = new Parent(key, this.#assembly.create(shape, row));
    return isLeaf || this.#addChildren(parent, shape, row, true, depth) || hasValues ? parent : undefined;
  }

  /** Gives whether the row held a new child that makes its parent exist. */
  #addChildren(parent: Parent, shape: Shape, row: Row, isNew: boolean, depth: number): boolean {
    if (depth > MAX_DEPTH) throw endlessNesting(shape);
    const { joins, slot } = shape;
    const ancestors = this.#ancestors;
    let found = false;
    ancestors[slot] = parent.value;
    for (let i = 0; i < joins.length; i++) {
      const join = joins[i] as Join;
      const { ancestorSlot, pick, counts } = join;
      const ancestor = ancestorSlot >= 0 && ancestorSlot < ancestors.length ? ancestors[ancestorSlot] : undefined;
      if (ancestor !== undefined) {
        if (isNew) this.#assembly.attach(parent.value, join, ancestor);
        continue;
      }
      const childShape = pick(row);
      if (!childShape) continue;

      // Under a parent that is never met again, no child is.
      const key = parent.key === undefined ? undefined : childShape.identify(row);
      const siblings = key === undefined ? undefined : parent.childrenOf(childShape);
      const known = siblings?.get(key);
      if (known) {
        if (childShape.joins.length > 0) this.#addChildren(known, childShape, row, false, depth + 1);
        continue;
      }
      if (join.plan.isSingleArgument && !isNew) continue;
      const child = this.#create(childShape, row, key, depth + 1);
      if (!child) continue;
      siblings?.add(child);
      this.#assembly.attach(parent.value, join, child.value);
      found ||= counts;
    }
    // As in MyBatis, this forgets an outer object of the same map too.
    ancestors[slot] = undefined;
    return found;
  }
}
