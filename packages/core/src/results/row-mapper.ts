import type { Column, Row } from '../driver/result-set.js';
import { isFlat, isJoined, type ResultMap, reachableFrom } from '../model/result-map.js';
import { canGenerateCode } from '../support/can-generate-code.js';
import type { Assembly } from './assembly.js';
import type { Columns } from './columns.js';
import { fixedTree } from './fixed-tree.js';
import { FlatReader } from './flat-reader.js';
import { type Fold, generateFold } from './generate-fold.js';
import { JoinedReader } from './joined-reader.js';
import type { MappingContext } from './mapping-context.js';
import type { RowReader, Window } from './row-reader.js';
import { type PickShape, Shapes } from './shapes.js';

/** All that is known before the first row, for one result map and one list of columns. */
export class RowMapper {
  readonly columns: Columns;
  readonly isJoined: boolean;
  /** Whether some constructor takes other results, and so must wait for them. */
  readonly needsDrafts: boolean;
  readonly isFlat: boolean;
  readonly #pick: PickShape;
  readonly #generateFold: () => Fold | null;
  #fold: Fold | null | undefined;

  constructor(resultMap: ResultMap, columns: readonly Column[], context: MappingContext) {
    this.isJoined = isJoined(resultMap);
    this.needsDrafts = reachableFrom(resultMap).some(
      ({ type, mappings }) =>
        type.kind === 'class' &&
        mappings.some((each) => each.isConstructorArg && (each.nestedResultMap || each.nestedSelect)),
    );
    this.isFlat = isFlat(resultMap);
    const shapes = new Shapes(columns, this.isJoined, context);
    this.columns = shapes.columns;
    this.#pick = shapes.picker(() => resultMap, '');
    this.#generateFold = () => {
      const tree = this.isJoined && !this.needsDrafts && canGenerateCode() ? fixedTree(resultMap, shapes) : undefined;
      return tree?.branches.length ? generateFold(tree) : null;
    };
  }

  /** What a `reader` would make of all these rows, unordered; undefined for a map that needs one, or if no code may be generated. */
  foldAll(rows: readonly Row[]): unknown[] | undefined {
    if (rows.length === 0) return undefined;
    if (this.#fold === undefined) this.#fold = this.#generateFold();
    return this.#fold?.(rows);
  }

  /** For a flat map. */
  buildAll(rows: readonly Row[]): unknown[] {
    const results = new Array<unknown>(rows.length);
    if (rows.length === 0) return results;
    const { hasValues, build } = this.#pick(rows[0] as Row);
    for (let i = 0; i < rows.length; i++) results[i] = hasValues(rows[i] as Row) ? build(rows[i] as Row) : null;
    return results;
  }

  reader(assembly: Assembly, window: Window, isOrdered: boolean): RowReader {
    return this.isJoined
      ? new JoinedReader(this.#pick, assembly, window, isOrdered)
      : new FlatReader(this.#pick, assembly, window);
  }
}
