import { type Keyed, KeyIndex } from './key-index.js';
import type { Shape } from './shapes.js';

// These are classes because V8 may decide to allocate a literal's objects in the old generation, for good. There they
// keep dead results alive, and folding rows takes several times as long.

class Children extends KeyIndex<Parent> {
  readonly shape: Shape;
  readonly next: Children | undefined;

  constructor(shape: Shape, next: Children | undefined) {
    super();
    this.shape = shape;
    this.next = next;
  }
}

/** An object that later rows may add to. Its children are told apart by shape, then by key. */
export class Parent implements Keyed<Parent> {
  declare readonly key: unknown;
  declare readonly value: unknown;
  declare earlier: Parent | undefined;
  declare private children: Children | undefined;

  constructor(key: unknown, value: unknown) {
    this.key = key;
    this.value = value;
    this.earlier = undefined;
    this.children = undefined;
  }

  childrenOf(shape: Shape): KeyIndex<Parent> {
    for (let each = this.children; each; each = each.next) if (each.shape === shape) return each;
    this.children = new Children(shape, this.children);
    return this.children;
  }
}
