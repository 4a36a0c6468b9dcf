import { TybatisError } from '../errors/tybatis-error.js';
import type { ResultMap } from '../model/result-map.js';
import type { Join, RowTest, Shape, Shapes } from './shapes.js';

/** A joined result map whose every row has the same shapes, with no reference to an ancestor and nothing more to load. */
export interface FixedTree {
  readonly shape: Shape;
  readonly branches: readonly Branch[];
}

export interface Branch extends FixedTree {
  readonly join: Join;
  /** The test of its `notNullColumn`. */
  readonly isPresent: RowTest | undefined;
}

/** Maps that share others can multiply without bound. */
const MAX_SHAPES = 64;

/** Undefined if the map is not one. */
export function fixedTree(root: ResultMap, shapes: Shapes): FixedTree | undefined {
  let count = 0;

  function grow(
    resultMap: ResultMap | undefined,
    prefix: string,
    slotsAbove: readonly number[],
  ): FixedTree | undefined {
    if (!resultMap || resultMap.discriminator || ++count > MAX_SHAPES) return undefined;
    const shape = shapes.shape(resultMap, prefix);
    const slots = [...slotsAbove, shape.slot];
    if (
      shape.plan.links.length > 0 ||
      shape.joins.some(({ ancestorSlot, plan }) => plan.isSingleArgument || slots.includes(ancestorSlot))
    )
      return undefined;
    const branches: Branch[] = [];
    for (const join of shape.joins.filter(({ plan }) => shapes.hasColumnsFor(plan))) {
      const tree = grow(join.plan.mapping.nestedResultMap?.find(), join.plan.prefix, slots);
      // Two properties of one shape would share their children's identities.
      if (!tree || branches.some((other) => other.shape === tree.shape)) return undefined;
      branches.push({ ...tree, join, isPresent: shapes.notNullTest(join.plan) });
    }
    return { shape, branches };
  }

  try {
    return grow(root, '', []);
  } catch (error) {
    // Dead code fails only if a row reaches it, which the reader finds out.
    if (error instanceof TybatisError) return undefined;
    throw error;
  }
}
