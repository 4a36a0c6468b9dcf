import type { Column, Reference, ResultMapping } from '@tybatis/core';
import type { ResultMap } from './call.js';

/** A value that no type handler of the user's has seen. */
export interface Cell {
  readonly value: unknown;
  readonly type: Column['type'];
}
export type Cells = Record<string, Cell | null>;

function cellMapping(column: string): ResultMapping {
  return {
    property: column,
    column,
    composites: undefined,
    isId: false,
    isConstructorArg: false,
    collection: undefined,
    typeHandler: { toDatabase: (value) => value, fromDatabase: (value, { type }): Cell => ({ value, type }) },
    jdbcType: undefined,
    nestedResultMap: undefined,
    nestedSelect: undefined,
    isLazy: false,
    columnPrefix: undefined,
    notNullColumns: [],
    resultSet: undefined,
    foreignColumns: [],
    location: undefined,
  };
}

function mapOf(id: string, columns: readonly string[], autoMapping: boolean): ResultMap {
  const mappings = columns.map(cellMapping);
  return { id, type: { kind: 'map' }, mappings, discriminator: undefined, autoMapping, location: undefined };
}

export const keyLabel = (i: number): string => `tybatis_key${i}`;
export const TOTAL = 'tybatis_total';
export const TOTAL_MAP: ResultMap = mapOf('(total)', [TOTAL], false);
export const LABELS_MAP: ResultMap = mapOf('(labels)', [], true);

// Core compiles a row builder for each map object, so these are made once.
const keyMaps: ResultMap[] = [];
const countingMaps = new WeakMap<ResultMap, ResultMap>();

/** Reads the first `length` key labels as `Cells`. */
export function keysMap(length: number): ResultMap {
  keyMaps[length] ??= mapOf(
    '(keys)',
    Array.from({ length }, (_, i) => keyLabel(i)),
    false,
  );
  return keyMaps[length];
}

function countingReference(reference: Reference<ResultMap>): Reference<ResultMap> {
  const get = () => countingMap(reference.get());
  return { id: reference.id, get, find: () => reference.find() && get() };
}

/** Gives as many results as `map`, but runs no nested select and no constructor. */
export function countingMap(map: ResultMap): ResultMap {
  const known = countingMaps.get(map);
  if (known) return known;
  const { discriminator, type } = map;
  const counting: ResultMap = {
    ...map,
    type: type.kind === 'class' ? { kind: 'object' } : type,
    mappings: map.mappings
      .filter(({ nestedSelect }) => !nestedSelect)
      .map((each) => ({ ...each, nestedResultMap: each.nestedResultMap && countingReference(each.nestedResultMap) })),
    discriminator: discriminator && {
      ...discriminator,
      cases: new Map([...discriminator.cases].map(([value, target]) => [value, countingReference(target)])),
    },
  };
  countingMaps.set(map, counting);
  return counting;
}
