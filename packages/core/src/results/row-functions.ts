import type { Row } from '../driver/result-set.js';
import { canGenerateCode } from '../support/can-generate-code.js';
import { generateBuilder, generatePresence, generatePush } from './generate-builder.js';
import { interpretBuilder, interpretPresence, interpretPush } from './interpret-builder.js';
import type { Attach, Recipe, RowBuilder } from './recipe.js';

/** Makes the functions that rows go through. */
export interface RowFunctions {
  builder(recipe: Recipe): RowBuilder;
  /** The test that one of these columns is not NULL. */
  presence(indexes: readonly number[]): (row: Row) => boolean;
  /** Pushes onto the property, if that holds an array. */
  push(name: string, otherwise: Attach): Attach;
}

const GENERATED: RowFunctions = { builder: generateBuilder, presence: generatePresence, push: generatePush };
const INTERPRETED: RowFunctions = { builder: interpretBuilder, presence: interpretPresence, push: interpretPush };

/** Generated code where that is allowed. The interpreter gives the same results, more slowly. */
export function rowFunctions(): RowFunctions {
  return canGenerateCode() ? GENERATED : INTERPRETED;
}
