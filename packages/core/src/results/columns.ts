import type { Column, ColumnType } from '../driver/result-set.js';
import { type SourceLocation, TybatisError } from '../errors/tybatis-error.js';
import { ResultMappingError, TypeConversionError } from '../errors/usage-errors.js';
import type { TypeHandler } from '../model/type-handler.js';
import { columnReader, convertedKind } from '../types/column-reader.js';
import type { MappingContext } from './mapping-context.js';
import type { Cell } from './plan.js';

/** What a column is read for. */
export interface Destination {
  readonly property?: string;
  readonly typeHandler?: TypeHandler;
  readonly jdbcType?: string;
  readonly location?: SourceLocation;
}

/** The columns of a result, found by label whatever its case. Of two equal labels the first wins. */
export class Columns {
  readonly all: readonly Column[];
  readonly #context: MappingContext;
  readonly #indexes = new Map<string, number>();

  constructor(all: readonly Column[], context: MappingContext) {
    this.all = all;
    this.#context = context;
    for (const [index, { name }] of all.entries()) {
      if (!this.#indexes.has(name.toUpperCase())) this.#indexes.set(name.toUpperCase(), index);
    }
  }

  indexOf(label: string): number | undefined {
    return this.#indexes.get(label.toUpperCase());
  }

  require(label: string, location: SourceLocation | undefined): number {
    const index = this.indexOf(label);
    if (index !== undefined) return index;
    const labels = this.all.map(({ name }) => name).join(', ');
    throw new ResultMappingError(`The result has no column '${label}'. It has: ${labels}.`, { location });
  }

  /** The columns whose labels start with `prefix`, each with the rest of its label. */
  under(prefix: string): { readonly index: number; readonly label: string }[] {
    const seen = new Set<string>();
    return this.all.flatMap(({ name }, index) => {
      if (seen.has(name) || !name.toUpperCase().startsWith(prefix.toUpperCase())) return [];
      seen.add(name);
      return [{ index, label: name.slice(prefix.length) }];
    });
  }

  /** Undefined for an array, and where a user's handler reads the column. */
  plainTypeOf(index: number): ColumnType | undefined {
    const column = this.all[index] as Column;
    return column.isArray || convertedKind(column, {}, this.#context.types) ? undefined : column.type;
  }

  cell(index: number, { property, typeHandler, jdbcType, location }: Destination = {}): Cell {
    const column = this.all[index] as Column;
    const convert = columnReader(column, { handler: typeHandler, jdbcType }, this.#context.types);
    if (!convert) return { index, read: undefined };

    const read = (value: unknown): unknown => {
      try {
        return convert(value);
      } catch (cause) {
        const into = property === undefined ? '' : ` into the property '${property}'`;
        // Only our own messages are known to hold no value.
        const reason = cause instanceof TybatisError ? cause.reason : 'Its type handler threw; see the cause.';
        throw new TypeConversionError(`Cannot read the column '${column.name}'${into}. ${reason}`, { cause, location });
      }
    };
    return { index, read };
  }
}
