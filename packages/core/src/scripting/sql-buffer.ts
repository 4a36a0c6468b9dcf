import type { ParameterMapping } from '../mapping/bound-sql.js';
import type { Fragment } from './fragment.js';
import type { ParameterScope } from './parameter-scope.js';

/** SQL and its values as they are rendered. Values are read at once, so each iteration keeps its own. */
export class SqlBuffer {
  sql = '';
  readonly values: unknown[] = [];
  readonly mappings: ParameterMapping[] = [];
  /** The comment or string that the text so far leaves open. */
  opening: string;
  hasComment = false;
  /** How many pieces that are not blank have been written. */
  written = 0;
  /** A `<foreach>` separator, written only if more SQL follows it. */
  separator: Fragment | undefined;
  /** The expressions of the `<foreach>`s that had nothing to go over. */
  emptyCollections: string[] | undefined;

  constructor(opening = '') {
    this.opening = opening;
  }

  write(fragment: Fragment, scope: ParameterScope): void {
    if (!fragment.isBlank) this.#beginPiece(scope);
    scope.location = fragment.location;
    const { sql, placeholders, opening, hasComment } = fragment.formAfter(this.opening);
    this.hasComment ||= hasComment;
    for (const { mapping, root, rest } of placeholders) {
      this.values.push(mapping.mode === 'OUT' ? null : scope.valueAt(root, rest));
      this.mappings.push(mapping);
    }
    this.#append(sql, opening);
  }

  /** Writes what `inner` rendered, with its text trimmed to `sql`. */
  writeBuffer(inner: SqlBuffer, sql: string, scope: ParameterScope): void {
    this.#beginPiece(scope);
    for (let i = 0; i < inner.values.length; i++) {
      this.values.push(inner.values[i]);
      this.mappings.push(inner.mappings[i] as ParameterMapping);
    }
    this.hasComment ||= inner.hasComment;
    this.#append(sql, inner.opening);
  }

  noteEmpty(collection: string): void {
    this.emptyCollections ??= [];
    if (!this.emptyCollections.includes(collection)) this.emptyCollections.push(collection);
  }

  #beginPiece(scope: ParameterScope): void {
    this.written++;
    const { separator } = this;
    if (!separator) return;
    this.separator = undefined;
    this.write(separator, scope);
  }

  #append(sql: string, opening: string): void {
    this.sql = this.sql === '' ? sql : `${this.sql} ${sql}`;
    this.opening = opening;
  }
}
