import { Names } from '../generate/typescript-text.js';

const PLAIN = /^[a-z_][a-z\d_]*$/;
/** Keeps a file's name within 255 bytes. */
const MOST_LETTERS = 56;
/** What a generated file imports or needs of the globals, and what no file may be called. */
const NO_CLASS =
  `BaseMapper Mapper TableField TableId TableName Array Buffer Date Error Function Map Number Object Promise
  Reflect Set String Symbol TypeError Index Aux Con Nul Prn`.split(/\s+/);
const NO_PROPERTY = [...Object.getOwnPropertyNames(Object.prototype), 'prototype'];

/** A name as `@tybatis/crud` takes it, to mean exactly this on every database. */
export function exactName(name: string): string {
  return PLAIN.test(name) ? name : `"${name.replaceAll('"', '""')}"`;
}

function camelCase(name: string, isCapital: boolean): string {
  const words = name.normalize().match(/(?:(?![\p{Pc}\p{Cf}])\p{ID_Continue})+/gu) ?? [];
  const cased = words.map((word, i) => {
    const [first = '', ...rest] = word === word.toUpperCase() ? word.toLowerCase() : word;
    return (i > 0 || isCapital ? first.toUpperCase() : first.toLowerCase()) + rest.join('');
  });
  return [...cased.join('')].slice(0, MOST_LETTERS).join('');
}

/** Plain names choose first, so that an odd one never takes the identifier of `user_name`. */
function identifiers(all: readonly string[], names: Names, wanted: (name: string) => string): Map<string, string> {
  const inTurn = all.toSorted((a, b) => Number(PLAIN.test(b)) - Number(PLAIN.test(a)));
  return new Map(inTurn.map((name) => [name, names.claim(wanted(name))]));
}

/** `key` is the id's column. Methods by id take the type of a property named `id`, so no other column then gets that name. */
export function propertyNames(columns: readonly string[], key?: string): Map<string, string> {
  return identifiers(columns, new Names(), (column) => {
    const name = camelCase(column, false) || 'column';
    const isFalseId = name === 'id' && key !== undefined && column !== key;
    return isFalseId || NO_PROPERTY.includes(name) ? `${name}Column` : name;
  });
}

export interface ClassNames {
  readonly entity: string;
  readonly mapper: string;
}

export function classNames(tables: readonly string[]): Map<string, ClassNames> {
  const names = new Names();
  for (const name of NO_CLASS) names.reserve(name);
  const entities = identifiers(tables, names, (table) => {
    const name = camelCase(table, true) || 'Table';
    return NO_CLASS.includes(name) || NO_CLASS.includes(`${name}Mapper`) ? `${name}Entity` : name;
  });
  return new Map([...entities].map(([table, entity]) => [table, { entity, mapper: names.claim(`${entity}Mapper`) }]));
}
