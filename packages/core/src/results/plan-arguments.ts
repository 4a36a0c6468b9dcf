import { ResultMappingError } from '../errors/usage-errors.js';
import type { ResultMap, ResultMapping } from '../model/result-map.js';
import type { Class } from '../model/type-handler.js';
import { constructorParameters } from '../support/parameter-names.js';

export interface ArgumentOrder<T> {
  readonly ordered: readonly (T | undefined)[];
  readonly keys: readonly string[] | undefined;
}

/** Puts `<constructor>` arguments in the constructor's order: by name if all have one, else as written. */
export function orderArguments(
  type: Class,
  mappings: readonly ResultMapping[],
  resultMap: ResultMap,
): ArgumentOrder<ResultMapping> {
  const { names, isObject } = constructorParameters(type);
  const given = mappings.flatMap(({ property }) => property ?? []);
  if (given.length < mappings.length || mappings.length === 0) return { ordered: mappings, keys: undefined };
  const unknown = given.filter((name) => !names.includes(name));
  // One parameter that no argument names, as in `constructor(fields)`, takes them all.
  const takesObject = isObject || (names.length === 1 && unknown.length === given.length && given.length > 1);
  if (takesObject) return { ordered: mappings, keys: given };
  if (unknown.length > 0) {
    throw new ResultMappingError(
      `The constructor of ${type.name} has no parameter '${unknown[0]}'. It has: ${names.join(', ')}.`,
      {
        location: resultMap.location,
      },
    );
  }
  return { ordered: names.map((name) => mappings.find(({ property }) => property === name)), keys: undefined };
}

/** The columns for a constructor that needs arguments, where no `<constructor>` names them. */
export function autoArguments<T extends { readonly label: string }>(
  type: Class,
  columns: readonly T[],
  options: { readonly byName: boolean; readonly ignoreUnderscores: boolean; readonly fillsFields: boolean },
): ArgumentOrder<T> {
  if (type.length === 0) return { ordered: [], keys: undefined };
  const { names, isObject } = constructorParameters(type);
  const plain = (name: string): string => (options.ignoreUnderscores ? name.replaceAll('_', '') : name).toLowerCase();
  const named = names.map((name) => columns.find(({ label }) => plain(label) === plain(name)));
  if (!named.some(Boolean) && !options.fillsFields && columns.length > 0) {
    // Nothing of the row would reach the object.
    if (!isObject && !options.byName && columns.length >= names.length)
      return { ordered: columns.slice(0, names.length), keys: undefined };
    const labels = columns.map(({ label }) => label).join(', ');
    throw new ResultMappingError(
      `The constructor of ${type.name} takes ${names.join(', ')}, and the result has ${labels}.`,
    );
  }
  if (isObject) return { ordered: named, keys: names };
  const byOrder = !options.byName && columns.length === names.length && named.includes(undefined);
  return { ordered: byOrder ? columns : named, keys: undefined };
}
