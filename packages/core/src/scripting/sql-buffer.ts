import type { SpliceContext } from '../model/bound-raw-sql.js';
import type { ParameterMapping } from '../model/bound-sql.js';
import type { Fragment } from './fragment.js';
import type { ParameterScope } from './parameter-scope.js';
import type { Placeholder } from './placeholder.js';
import type { SqlText } from './sql-text.js';

/** SQL and its values as they are rendered. Values are read at once, so each iteration keeps its own. */
export class SqlBuffer {
  readonly empty: SqlText;
  readonly context: SpliceContext;
  text: SqlText;
  readonly values: unknown[] = [];
  readonly mappings: ParameterMapping[] = [];
  /** The comment or string that the text so far leaves open. */
  opening = '';
  /** How many pieces that are not blank have been written. */
  written = 0;
  /** A `<foreach>` separator, written only if more SQL follows it. */
  separator: Fragment | undefined;
  /** The expressions of the `<foreach>`s that had nothing to go over. */
  emptyCollections: string[] | undefined;

  constructor(empty: SqlText, context: SpliceContext) {
    this.empty = empty;
    this.context = context;
    this.text = empty;
  }

  /** What the next piece will find open, after any separator. */
  get nextOpening(): string {
    return this.separator?.formAfter(this.opening).opening ?? this.opening;
  }

  write(fragment: Fragment, scope: ParameterScope): void {
    if (!fragment.isBlank) this.beginPiece(scope);
    const { appending, placeholders, opening } = fragment.formAfter(this.opening);
    for (let i = 0; i < placeholders.length; i++) {
      const placeholder = placeholders[i] as Placeholder;
      scope.location = fragment.location;
      this.values.push(scope.valueFor(placeholder));
      this.mappings.push(scope.mappingFor(placeholder));
    }
    this.text = this.text.with(appending);
    this.opening = opening;
  }

  beginPiece(scope: ParameterScope): void {
    this.written++;
    const { separator } = this;
    if (!separator) return;
    this.separator = undefined;
    this.write(separator, scope);
  }

  /** Moves the values from `from` on back to `to`, for SQL that was written late but stands before the SQL in between. */
  moveValues(from: number, to: number): void {
    this.values.splice(to, 0, ...this.values.splice(from));
    this.mappings.splice(to, 0, ...this.mappings.splice(from));
  }

  noteEmpty(collection: string): void {
    this.emptyCollections ??= [];
    if (!this.emptyCollections.includes(collection)) this.emptyCollections.push(collection);
  }
}
