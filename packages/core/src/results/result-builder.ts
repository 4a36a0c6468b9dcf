import type { ResultSet } from '../driver/result-set.js';
import type { Awaitable } from '../support/awaitable.js';
import { DirectAssembly } from './assembly.js';
import { DraftAssembly, type LoadArgument } from './draft-assembly.js';
import type { RowMapper } from './row-mapper.js';
import type { RowReader, Window } from './row-reader.js';

/** Builds the results of one result set, whole or a chunk at a time. Their links are left to the caller. */
export class ResultBuilder {
  readonly mapper: RowMapper;
  readonly assembly = new DirectAssembly();
  readonly #drafts: DraftAssembly | undefined;
  readonly #reader: RowReader;

  constructor(mapper: RowMapper, window: Window, isOrdered: boolean, loadArgument: LoadArgument) {
    this.mapper = mapper;
    this.#drafts = mapper.needsDrafts ? new DraftAssembly(this.assembly, loadArgument) : undefined;
    this.#reader = this.mapper.reader(this.#drafts ?? this.assembly, window, isOrdered);
  }

  get isFull(): boolean {
    return this.#reader.isFull;
  }

  /** The results that these rows complete: all that are left, if they are the last. */
  read(rows: ResultSet['rows'], isLast: boolean): Awaitable<unknown[]> {
    let results = this.#reader.read(rows);
    if (isLast && this.mapper.isJoined) results = results.concat(this.#reader.end());
    return this.#drafts ? this.#drafts.finish(results) : results;
  }
}
