import type { Row } from '../driver/result-set.js';
import type { Branch, FixedTree } from './fixed-tree.js';
import { GeneratedSource } from './generated-source.js';
import { KeyIndex } from './key-index.js';
import { SeenKeys } from './seen-keys.js';

/** Makes the results of all the rows of a result set. */
export type Fold = (rows: readonly Row[]) => unknown[];

/** Writes `JoinedReader`'s rules out for one tree, in which `r` is the row and `p` the record of a parent. */
class FoldSource extends GeneratedSource {
  readonly declarations: string[] = [];

  /** Declares `Parent<n>`, `create<n>` and `addChildren<n>` for a shape, and gives its `n`. */
  parent({ shape, branches }: FixedTree): number {
    const steps = branches.map((branch, i) => this.#step(branch, `p.children${i}`));
    const n = this.declarations.length;
    this.declarations.push(`
      function Parent${n}(key, value) {
        this.key = key; this.value = value; this.earlier = undefined;
        ${branches.map((_branch, i) => `this.children${i} = undefined;`).join(' ')}
      }
      function create${n}(r, key) {
        const p = new Parent${n}(key, ${this.constant(shape.build)}(r));
        return addChildren${n}(p, r) || ${this.constant(shape.hasValues)}(r) ? p : undefined;
      }
      function addChildren${n}(p, r) { let found = false; ${steps.join('\n')} return found; }`);
    return n;
  }

  #step(branch: Branch, siblings: string): string {
    const { shape, join, isPresent } = branch;
    const attach = (child: string): string =>
      `${this.constant(join.attach)}(p.value, ${child}); ${join.counts ? 'found = true;' : ''}`;
    const start = `if (${isPresent ? `${this.constant(isPresent)}(r)` : 'true'}) {
      const key = p.key === undefined ? undefined : ${this.constant(shape.identify)}(r);`;
    // No row adds to a leaf, so only its key is kept.
    if (shape.joins.length === 0) {
      const isNew = `key === undefined || (${siblings} ??= new ${this.constant(SeenKeys)}()).add(key)`;
      return `${start} if (${this.constant(shape.hasValues)}(r) && (${isNew})) { ${attach(`${this.constant(shape.build)}(r)`)} } }`;
    }
    const n = this.parent(branch);
    return `${start}
      const known = key === undefined ? undefined : (${siblings} ??= new ${this.constant(KeyIndex)}()).get(key);
      if (known) addChildren${n}(known, r);
      else {
        const child = create${n}(r, key);
        if (child) { if (key !== undefined) ${siblings}.add(child); ${attach('child.value')} }
      }
    }`;
  }
}

/** Generates the loop that one would write by hand for this tree. Every call in it has one target, which V8 can inline. */
export function generateFold(tree: FixedTree): Fold {
  const source = new FoldSource();
  const n = source.parent(tree);
  const fold = `function fold(rows) {
    const results = [], roots = new ${source.constant(KeyIndex)}();
    for (let i = 0; i < rows.length; i++) {
      const r = rows[i], key = ${source.constant(tree.shape.identify)}(r);
      const known = key === undefined ? undefined : roots.get(key);
      if (known) { addChildren${n}(known, r); continue; }
      const root = create${n}(r, key);
      if (root && key !== undefined) roots.add(root);
      results.push(root ? root.value : null);
    }
    return results;
  }`;
  return source.evaluate(`${source.declarations.join('\n')} return ${fold};`);
}
