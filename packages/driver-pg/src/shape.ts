import type { Column, ResultSet } from '@tybatis/core';
import type { PgType } from './column-types.js';
import type { Field } from './transport.js';

/** The columns of a result, and how to decode its rows. */
export class Shape {
  readonly fields: readonly Field[];
  readonly columns: readonly Column[];
  /** For each column, whether it holds one integer. */
  readonly integers: readonly boolean[];
  /** The positions of the columns with the table's key first, once it has been asked for. */
  keyOrder: readonly number[] | undefined;
  readonly #decoders: { readonly index: number; readonly decode: (text: string) => unknown }[];

  constructor(fields: readonly Field[], types: readonly PgType[]) {
    this.fields = fields;
    this.columns = types.map(({ type, isArray }, i) => ({
      name: (fields[i] as Field).name,
      type,
      ...(isArray && { isArray }),
    }));
    this.integers = types.map(({ type, isArray }) => !isArray && (type === 'integer' || type === 'bigint'));
    this.#decoders = types.flatMap(({ decode }, index) => (decode ? { index, decode } : []));
  }

  fits(fields: readonly Field[]): boolean {
    return (
      fields.length === this.fields.length &&
      this.fields.every(({ name, dataTypeID, dataTypeModifier }, i) => {
        const other = fields[i] as Field;
        return name === other.name && dataTypeID === other.dataTypeID && dataTypeModifier === other.dataTypeModifier;
      })
    );
  }

  /** Decodes in place what is still text. */
  read(rows: unknown[][]): ResultSet {
    for (const { index, decode } of this.#decoders) {
      for (const row of rows) {
        const text = row[index];
        if (typeof text === 'string') row[index] = decode(text);
      }
    }
    return { columns: this.columns, rows };
  }
}
