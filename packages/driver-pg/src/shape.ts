import type { Column, ResultSet } from '@tybatis/core';
import type { PgType } from './column-types.js';
import type { Field } from './transport.js';

/** The columns of a result, and how to decode its rows. */
export class Shape {
  readonly fields: readonly Field[];
  readonly columns: readonly Column[];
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

  /** Decodes in place. */
  read(rows: unknown[][]): ResultSet {
    for (const row of rows) {
      for (const { index, decode } of this.#decoders) {
        const text = row[index];
        if (text !== null) row[index] = decode(text as string);
      }
    }
    return { columns: this.columns, rows };
  }
}
