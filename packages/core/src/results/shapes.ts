import type { Column, Row } from '../driver/result-set.js';
import { toText } from '../expression/index.js';
import type { ResultMap } from '../model/result-map.js';
import { readValue } from '../types/column-reader.js';
import { attach } from './assembly.js';
import { Columns } from './columns.js';
import type { MappingContext } from './mapping-context.js';
import { ObjectPlanner } from './object-planner.js';
import type { JoinPlan, ObjectPlan } from './plan.js';
import { type Attach, type RowBuilder, recipeOf } from './recipe.js';
import { type RowFunctions, rowFunctions } from './row-functions.js';
import { type Identify, rowIdentity } from './row-identity.js';

/** A plan, ready to run. */
export interface Shape {
  readonly plan: ObjectPlan;
  readonly build: RowBuilder;
  readonly identify: Identify;
  readonly joins: readonly Join[];
  /** Where an object of this result map waits while its children are built, for those that refer back to it. */
  readonly slot: number;
  /** Whether the row's own columns make an object. */
  readonly hasValues: RowTest;
}

export type RowTest = (row: Row) => boolean;
export type PickShape = (row: Row) => Shape;

export interface Join {
  readonly plan: JoinPlan;
  /** The slot of the ancestor that it means, if there is one. With a column prefix it never means one: -1. */
  readonly ancestorSlot: number;
  /** Whether a child makes its parent exist. With a constructor, only the arguments do. */
  readonly counts: boolean;
  readonly attach: Attach;
  /** Undefined if the row has nothing for it. */
  readonly pick: (row: Row) => Shape | undefined;
}

function memo<K, V>(map: Map<K, V>, key: K, create: () => V): V {
  if (!map.has(key)) map.set(key, create());
  return map.get(key) as V;
}

/** A list that is the parent's own property, the usual case, needs no more than a push. */
function attacher(join: JoinPlan, functions: RowFunctions): Attach {
  const slowly: Attach = (owner, child) => attach(owner, join, child);
  const isOwnList = join.collection === 'list' && join.path.length === 1;
  return isOwnList ? functions.push(join.path[0] as string, slowly) : slowly;
}

/** The shapes of one list of columns. Each is made when a row first needs it, so dead code and recursion cost nothing. */
export class Shapes {
  readonly columns: Columns;
  readonly #context: MappingContext;
  readonly #isJoined: boolean;
  readonly #shapes = new Map<ResultMap, Map<string, Shape>>();
  readonly #slots = new Map<ResultMap, number>();

  constructor(columns: readonly Column[], isJoined: boolean, context: MappingContext) {
    this.columns = new Columns(columns, context);
    this.#isJoined = isJoined;
    this.#context = context;
  }

  /** Finds the shape of each row, following discriminators. */
  picker(resultMap: () => ResultMap, prefix: string, isFlat = false, passed: readonly ResultMap[] = []): PickShape {
    let pick: PickShape | undefined;
    let only: Shape | undefined;
    const pickAnew: PickShape = (row) => {
      pick ??= this.#picker(resultMap(), prefix, isFlat, passed);
      const shape = pick(row);
      if (!resultMap().discriminator) only = shape;
      return shape;
    };
    return (row) => only ?? pickAnew(row);
  }

  #picker(resultMap: ResultMap, prefix: string, isFlat: boolean, passed: readonly ResultMap[]): PickShape {
    let own: Shape | undefined;
    const pickOwn: PickShape = () => {
      own ??= this.shape(resultMap, prefix, isFlat);
      return own;
    };
    const { discriminator } = resultMap;
    if (!discriminator || passed.includes(resultMap)) return pickOwn;

    const { index, read } = this.columns.cell(
      this.columns.require(prefix + discriminator.column, discriminator.location),
      discriminator,
    );
    const cases = new Map<string, PickShape>();
    for (const [value, reference] of discriminator.cases) {
      // As in MyBatis, a case whose map does not exist leaves the row to the enclosing map.
      if (reference.find()) cases.set(value, this.picker(reference.get, prefix, isFlat, [...passed, resultMap]));
    }
    return (row) => (cases.get(toText(readValue(row[index], read))) ?? pickOwn)(row);
  }

  /** The map's own shape, whatever its discriminator says. `isFlat` auto-maps it as if nothing were joined. */
  shape(resultMap: ResultMap, prefix: string, isFlat = false): Shape {
    const byPrefix = memo(this.#shapes, resultMap, () => new Map<string, Shape>());
    return memo(byPrefix, `${isFlat} ${prefix.toUpperCase()}`, () => {
      const plan = new ObjectPlanner(resultMap, prefix, this.columns, this.#context).plan(this.#isJoined && !isFlat);
      const hasConstructor =
        plan.arguments.some(Boolean) || resultMap.mappings.some(({ isConstructorArg }) => isConstructorArg);
      const allowsEmpty = this.#context.settings.returnInstanceForEmptyRow && !plan.isValue && !hasConstructor;
      const functions = rowFunctions();
      return {
        plan,
        build: functions.builder(recipeOf(plan, this.#context.objectFactory)),
        identify: rowIdentity(plan.identity, plan.nullIsIdentity),
        joins: plan.joins.map((join) => ({
          ...this.#join(join),
          attach: attacher(join, functions),
          counts: !hasConstructor || join.mapping.isConstructorArg,
        })),
        slot: this.#slotOf(resultMap),
        hasValues: allowsEmpty ? () => true : functions.presence(plan.presence),
      };
    });
  }

  /** A prefix that no column has is what ends a map that includes itself. */
  hasColumnsFor({ prefix }: JoinPlan): boolean {
    return this.columns.under(prefix).length > 0;
  }

  /** Undefined for a join with no `notNullColumn`. */
  notNullTest({ prefix, mapping: { notNullColumns, location } }: JoinPlan): RowTest | undefined {
    if (notNullColumns.length === 0) return undefined;
    return rowFunctions().presence(notNullColumns.map((label) => this.columns.require(prefix + label, location)));
  }

  #join(plan: JoinPlan): Omit<Join, 'counts' | 'attach'> {
    const { nestedResultMap: reference, columnPrefix, notNullColumns } = plan.mapping;
    const target = reference?.find();
    const ancestorSlot = target && !columnPrefix ? this.#slotOf(target) : -1;
    if (!this.hasColumnsFor(plan)) return { plan, ancestorSlot, pick: () => undefined };
    const pick = this.picker(() => reference?.get() as ResultMap, plan.prefix, plan.isSingleArgument);
    if (notNullColumns.length === 0) return { plan, ancestorSlot, pick };

    let isPresent: RowTest | undefined;
    const pickIfPresent = (row: Row): Shape | undefined => {
      isPresent ??= this.notNullTest(plan);
      return isPresent?.(row) ? pick(row) : undefined;
    };
    return { plan, ancestorSlot, pick: pickIfPresent };
  }

  #slotOf(resultMap: ResultMap): number {
    return memo(this.#slots, resultMap, () => this.#slots.size);
  }
}
