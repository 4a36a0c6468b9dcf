import type { TimeZone } from '@tybatis/core';
import { LRUCache } from 'lru-cache';
import { arrayOf, BIT, BUILT_IN_TYPES, OTHER, type PgType, SINGLE_BIT, TEXT } from './column-types.js';
import { Shape } from './shape.js';
import { SqlText } from './sql-text.js';
import type { Field } from './transport.js';
import type { Wire } from './wire.js';

const TYPES = `
  select t.oid, t.typtype = 'e' or e.typtype = 'e', coalesce(nullif(e.typbasetype, 0), e.oid)
  from pg_catalog.pg_type t left join pg_catalog.pg_type e
    on e.typarray = coalesce(nullif(t.typbasetype, 0), t.oid) and e.typdelim = ','
  where t.oid = any($1::oid[])`;

/** What all connections to one server have learned about its types and about SQL texts. */
export class Catalog {
  readonly timeZone: TimeZone;
  readonly #types = new Map<number, PgType>(BUILT_IN_TYPES);
  readonly #texts = new LRUCache<string, SqlText>({
    max: 2000,
    maxSize: 2_000_000,
    sizeCalculation: (_, key) => key.length + 1,
  });

  constructor(timeZone: TimeZone) {
    this.timeZone = timeZone;
  }

  text(sql: string, isPlain: boolean, keyColumns: readonly string[] | undefined): SqlText {
    const key = isPlain || keyColumns ? `\0${isPlain}${JSON.stringify(keyColumns)}\0${sql}` : sql;
    let text = this.#texts.get(key);
    if (!text) {
      text = new SqlText(sql, isPlain, keyColumns);
      this.#texts.set(key, text);
    }
    return text;
  }

  async typesOf(wire: Wire, oids: readonly number[]): Promise<PgType[]> {
    const missing = new Set(oids.filter((oid) => !this.#types.has(oid)));
    if (missing.size > 0) {
      for (const [oid, isEnum, element] of await wire.lookUp(TYPES, [`{${[...missing]}}`])) {
        const scalar = isEnum === 't' ? TEXT : (this.#types.get(Number(element)) ?? OTHER);
        this.#types.set(Number(oid), element === null ? scalar : arrayOf(scalar));
      }
    }
    return oids.map((oid) => this.#types.get(oid) ?? OTHER);
  }

  async shapeOf(wire: Wire, fields: readonly Field[]): Promise<Shape> {
    const types = await this.typesOf(
      wire,
      fields.map(({ dataTypeID }) => dataTypeID),
    );
    const isFlag = (field?: Field): boolean => field?.dataTypeID === BIT && field.dataTypeModifier === 1;
    return new Shape(
      fields,
      types.map((type, i) => (isFlag(fields[i]) ? SINGLE_BIT : type)),
    );
  }
}
