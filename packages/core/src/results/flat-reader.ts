import type { Row } from '../driver/result-set.js';
import type { Assembly } from './assembly.js';
import type { RowReader, Window } from './row-reader.js';
import type { PickShape } from './shapes.js';

/** One result for each row. */
export class FlatReader implements RowReader {
  readonly #pick: PickShape;
  readonly #assembly: Assembly;
  #toSkip: number;
  #toGive: number;

  constructor(pick: PickShape, assembly: Assembly, { offset, limit }: Window) {
    this.#pick = pick;
    this.#assembly = assembly;
    this.#toSkip = offset;
    this.#toGive = limit;
  }

  get isFull(): boolean {
    return this.#toGive === 0;
  }

  read(rows: readonly Row[]): unknown[] {
    const start = Math.min(this.#toSkip, rows.length);
    const end = Math.min(start + this.#toGive, rows.length);
    this.#toSkip -= start;
    this.#toGive -= end - start;

    const results: unknown[] = [];
    for (let i = start; i < end; i++) {
      const row = rows[i] as Row;
      const shape = this.#pick(row);
      results.push(shape.hasValues(row) ? this.#assembly.create(shape, row) : null);
    }
    return results;
  }

  end(): unknown[] {
    return [];
  }
}
