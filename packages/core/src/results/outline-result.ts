import type { Column } from '../driver/result-set.js';
import type { ResultMap, ResultMapping } from '../model/result-map.js';
import type { ValueKind } from '../model/type-names.js';
import { constructorParameters } from '../support/parameter-names.js';
import { convertedKind } from '../types/column-reader.js';
import type { TypeRegistry } from '../types/type-registry.js';
import { Columns, type Destination } from './columns.js';
import { Fields } from './fields.js';
import { ObjectPlanner } from './object-planner.js';
import { type Cell, isCell } from './plan.js';

/** What a value is converted to: `any` by a user's handler, and undefined if it stays as its column gives it. */
export type Conversion = ValueKind | undefined;

/** For tools: where a result map puts the columns of a result. Columns are given by position. */
export interface ResultOutline {
  /** A result that is one value has the empty path. */
  readonly values: readonly { path: readonly string[]; index: number; conversion: Conversion }[];
  /** The properties that hold other results. `keys` has the columns that a nested select or a result set is found by. */
  readonly holders: readonly {
    path: readonly string[];
    mapping: ResultMapping;
    collection: 'list' | 'set' | undefined;
    keys: readonly number[] | undefined;
  }[];
  /** The row holds a result if one of these is not NULL. */
  readonly presence: readonly number[];
}

/** For each constructor argument, the field of its name, if the class has one. */
function argumentPaths({ type }: ResultMap, keys: readonly string[] | undefined): (string[] | undefined)[] {
  if (type.kind !== 'class') return [];
  const fields = Fields.of(type.class);
  const names = keys ?? constructorParameters(type.class).names;
  return names.map((name) => (fields.areUnknown || fields.find(name, false) === name ? [name] : undefined));
}

export interface OutlinedResult {
  readonly columns: readonly Column[];
  readonly prefix: string;
  /** That of the statement's own result map. */
  readonly isJoined: boolean;
}

/** Plans a result as a call would, with no rows. */
export function outline(resultMap: ResultMap, result: OutlinedResult, types: TypeRegistry): ResultOutline {
  const context = { types, settings: types.settings, objectFactory: undefined, warn() {} };
  const conversions = new Map<Cell, Conversion>();
  class NotedColumns extends Columns {
    override cell(index: number, { typeHandler: handler, jdbcType }: Destination = {}): Cell {
      const cell = { index, read: undefined };
      conversions.set(cell, convertedKind(this.all[index] as Column, { handler, jdbcType }, types));
      return cell;
    }
  }
  const columns = new NotedColumns(result.columns, context);
  const plan = new ObjectPlanner(resultMap, result.prefix, columns, context).plan(result.isJoined);
  const paths = argumentPaths(resultMap, plan.argumentKeys);
  const args = plan.arguments.flatMap((argument, i) => (argument && paths[i] ? { argument, path: paths[i] } : []));
  const cells = [
    ...(plan.value ? [{ path: [], cell: plan.value }] : []),
    ...args.flatMap(({ argument, path }) => (isCell(argument) ? { path, cell: argument } : [])),
    ...plan.assignments,
  ];
  const holders = [
    ...args.flatMap(({ argument, path }) => (isCell(argument) ? [] : { ...argument, path })),
    ...[...plan.joins, ...plan.links].filter(({ path }) => path.length > 0),
  ];
  return {
    values: cells.map(({ path, cell }) => ({ path, index: cell.index, conversion: conversions.get(cell) })),
    holders: holders.map((holder) => {
      const { path, mapping, collection } = holder;
      const keys = holder.kind === 'link' ? holder.cells.map(({ index }) => index) : undefined;
      return { path, mapping, collection, keys };
    }),
    presence: plan.presence,
  };
}
