import type { ResultSet } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../mapping/mapped-statement.js';
import type { ResultMap } from '../mapping/result-map.js';
import type { PendingLink } from '../results/assembly.js';
import { type BuildRows, fillFromResultSet } from '../results/linked-result-sets.js';
import { ResultBuilder } from '../results/result-builder.js';
import type { Window } from '../results/row-reader.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Call } from './call.js';

export const EVERYTHING: Window = { offset: 0, limit: Number.POSITIVE_INFINITY };

function windowOf({ options: { offset = 0, limit = EVERYTHING.limit } }: Call): Window {
  return offset === 0 && limit === EVERYTHING.limit ? EVERYTHING : { offset, limit };
}

function builderFor(call: Call, resultMap: ResultMap, { columns }: ResultSet, window: Window): ResultBuilder {
  const { executor, mappedStatement } = call;
  const mapper = executor.runtime.rowMappers.get(resultMap, columns);
  if (window !== EVERYTHING && mapper.isJoined && executor.runtime.settings.safeRowBoundsEnabled) {
    throw new ParameterError('RowBounds on a joined result map are refused, because safeRowBoundsEnabled is set.');
  }
  return new ResultBuilder(mapper, window, mappedStatement.resultOrdered, (plan, row) =>
    executor.withNestedSelects(call, (selects) => selects.argument(plan, row)),
  );
}

/** Builds result sets whole, and adds their properties that wait to `links`. */
export function buildingInto(call: Call, links: PendingLink[], window: Window): BuildRows {
  return async (resultMap, resultSet) => {
    const builder = builderFor(call, resultMap, resultSet, window);
    const results = await builder.read(resultSet.rows, true);
    for (const link of builder.assembly.links) links.push(link);
    return results;
  };
}

/** Runs the nested selects of some results. If those are all that the statement gives, a cycle can end at them. */
export async function withSelects(
  call: Call,
  links: PendingLink[],
  building: Awaitable<unknown[]>,
  areAll = false,
): Promise<unknown[]> {
  const results = await building;
  const waiting = links.splice(0).filter(({ plan }) => plan.mapping.resultSet === undefined);
  if (waiting.length === 0) return results;
  return call.executor.withNestedSelects(call, async (selects) => {
    if (areAll) selects.offer(call.mappedStatement, call.parameterObject, results);
    for (const link of waiting) await selects.fill(link);
    return results;
  });
}

export function naming<T>({ mappedStatement }: Call, work: Promise<T>): Promise<T> {
  return work.catch((error) => Promise.reject(inStatement(error, mappedStatement)));
}

/** With several result maps, a list for each. The result sets after those fill the properties that name them. */
async function buildSeveral(call: Call, resultSets: readonly ResultSet[]): Promise<unknown[]> {
  const { mappedStatement, executor } = call;
  const links: PendingLink[] = [];
  const lists: unknown[][] = [];
  for (const [i, resultSet] of resultSets.entries()) {
    const resultMap = mappedStatement.resultMaps[i];
    const name = mappedStatement.resultSets[i];
    if (resultMap) lists.push(await buildingInto(call, links, windowOf(call))(resultMap, resultSet));
    else if (name)
      await fillFromResultSet(
        name,
        resultSet,
        links,
        executor.runtime.rowMappers,
        buildingInto(call, links, EVERYTHING),
      );
  }
  return withSelects(call, links, lists.length === 1 ? (lists[0] as unknown[]) : lists);
}

export function buildResults(call: Call, resultSets: readonly ResultSet[]): Awaitable<unknown[]> {
  const first = resultSets[0];
  if (!first) return [];
  if (resultSets.length > 1) return naming(call, buildSeveral(call, resultSets));
  const { mappedStatement, executor } = call;
  const resultMap = mappedStatement.resultMaps[0] as ResultMap;
  const window = windowOf(call);
  try {
    const mapper = executor.runtime.rowMappers.get(resultMap, first.columns);
    if (mapper.isFlat && window === EVERYTHING) return mapper.buildAll(first.rows);
    const folded = window === EVERYTHING && !mappedStatement.resultOrdered && mapper.foldAll(first.rows);
    if (folded) return folded;

    const builder = builderFor(call, resultMap, first, window);
    const results = builder.read(first.rows, true);
    const { links } = builder.assembly;
    if (!(results instanceof Promise) && links.length === 0) return results;
    return naming(call, withSelects(call, links, results, window === EVERYTHING));
  } catch (error) {
    throw inStatement(error, mappedStatement);
  }
}

export async function* streamResults(call: Call, chunks: AsyncIterable<ResultSet>): AsyncGenerator<unknown> {
  const { mappedStatement } = call;
  let builder: ResultBuilder | undefined;
  try {
    for await (const chunk of chunks) {
      builder ??= builderFor(call, mappedStatement.resultMaps[0] as ResultMap, chunk, windowOf(call));
      for (const result of await withSelects(call, builder.assembly.links, builder.read(chunk.rows, false)))
        yield result;
      if (builder.isFull) break;
    }
    if (builder) yield* await withSelects(call, builder.assembly.links, builder.read([], true));
  } catch (error) {
    throw inStatement(error, mappedStatement);
  }
}
