import type { StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { withContext } from '../errors/tybatis-error.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../model/mapped-statement.js';
import type { ResultMap } from '../model/result-map.js';
import type { Settings } from '../model/settings.js';
import type { PendingLink } from '../results/assembly.js';
import { type BuildRows, fillFromResultSet } from '../results/linked-result-sets.js';
import { ResultBuilder } from '../results/result-builder.js';
import type { RowMapperCache } from '../results/row-mapper-cache.js';
import type { Window } from '../results/row-reader.js';
import type { Awaitable } from '../support/awaitable.js';
import type { Call } from './call.js';

const EVERYTHING: Window = { offset: 0, limit: Number.POSITIVE_INFINITY };

function windowOf({ options: { offset = 0, limit = EVERYTHING.limit } }: Call): Window {
  return offset === 0 && limit === EVERYTHING.limit ? EVERYTHING : { offset, limit };
}

/** Runs the nested selects of some results. If those are all that the statement gives, a cycle can end at them. */
async function withSelects(
  call: Call,
  links: PendingLink[],
  building: Awaitable<unknown[]>,
  areAll = false,
): Promise<unknown[]> {
  const results = await building;
  const waiting = links.splice(0).filter(({ plan }) => plan.mapping.resultSet === undefined);
  if (waiting.length === 0) return results;
  return call.executor.withNestedSelects(call, async (selects, level) => {
    if (areAll) selects.offer(call.mappedStatement, call.parameterObject, results);
    await selects.fill(waiting, level);
    return results;
  });
}

export function naming<T>({ mappedStatement }: Call, work: Promise<T>): Promise<T> {
  return work.catch((error) => Promise.reject(inStatement(error, mappedStatement)));
}

/** The steps from rows to results, with their nested selects. */
export class Builder {
  readonly #rowMappers: RowMapperCache;
  readonly #settings: Pick<Settings, 'safeRowBoundsEnabled'>;

  constructor(rowMappers: RowMapperCache, settings: Pick<Settings, 'safeRowBoundsEnabled'>) {
    this.#rowMappers = rowMappers;
    this.#settings = settings;
  }

  readonly build = (call: Call, { resultSets }: StatementResult): Awaitable<unknown[]> => {
    const first = resultSets[0];
    if (!first) return [];
    if (resultSets.length > 1) return naming(call, this.#buildSeveral(call, resultSets));
    const { mappedStatement } = call;
    const resultMap = mappedStatement.resultMaps[0] as ResultMap;
    const window = windowOf(call);
    try {
      const mapper = this.#rowMappers.get(resultMap, first.columns);
      if (mapper.isFlat && window === EVERYTHING) return mapper.buildAll(first.rows);
      const folded = window === EVERYTHING && !mappedStatement.resultOrdered && mapper.foldAll(first.rows);
      if (folded) return folded;

      const builder = this.#builderFor(call, resultMap, first, window);
      const results = builder.read(first.rows, true);
      const { links } = builder.assembly;
      if (!(results instanceof Promise) && links.length === 0) return results;
      return naming(call, withSelects(call, links, results, window === EVERYTHING));
    } catch (error) {
      throw inStatement(error, mappedStatement);
    }
  };

  readonly stream = (call: Call, chunks: AsyncIterable<ResultSet>): AsyncIterable<unknown> =>
    this.#stream(call, chunks);

  /** The results of a result set that is not the statement's own. */
  buildOther(call: Call, resultMap: ResultMap, resultSet: ResultSet): Promise<unknown[]> {
    const links: PendingLink[] = [];
    return withSelects(call, links, this.#buildingInto(call, links, EVERYTHING)(resultMap, resultSet));
  }

  async *#stream(call: Call, chunks: AsyncIterable<ResultSet>): AsyncGenerator<unknown> {
    const { mappedStatement } = call;
    const read = (builder: ResultBuilder, rows: ResultSet['rows'], isLast: boolean): Promise<unknown[]> =>
      call.executor.forCursor(withSelects(call, builder.assembly.links, builder.read(rows, isLast)));
    let builder: ResultBuilder | undefined;
    try {
      for await (const chunk of chunks) {
        builder ??= this.#builderFor(call, mappedStatement.resultMaps[0] as ResultMap, chunk, windowOf(call));
        for (const result of await read(builder, chunk.rows, false)) yield result;
        if (builder.isFull) break;
      }
      if (builder) yield* await read(builder, [], true);
    } catch (error) {
      // What the cursor wrote has been committed as it opened or closed.
      const mayHaveCommitted = mappedStatement.affectData && call.executor.transaction.isAutoCommit;
      throw inStatement(withContext(error, { mayHaveCommitted }), mappedStatement);
    }
  }

  /** With several result maps, a list for each. The result sets after those fill the properties that name them. */
  async #buildSeveral(call: Call, resultSets: readonly ResultSet[]): Promise<unknown[]> {
    const links: PendingLink[] = [];
    const lists: unknown[][] = [];
    for (const [i, resultSet] of resultSets.entries()) {
      const resultMap = call.mappedStatement.resultMaps[i];
      const name = call.mappedStatement.resultSets[i];
      const build = this.#buildingInto(call, links, resultMap ? windowOf(call) : EVERYTHING);
      if (resultMap) lists.push(await build(resultMap, resultSet));
      else if (name) await fillFromResultSet(name, resultSet, links, this.#rowMappers, build);
    }
    return withSelects(call, links, lists.length === 1 ? (lists[0] as unknown[]) : lists);
  }

  /** Builds result sets whole, and adds their properties that wait to `links`. */
  #buildingInto(call: Call, links: PendingLink[], window: Window): BuildRows {
    return async (resultMap, resultSet) => {
      const builder = this.#builderFor(call, resultMap, resultSet, window);
      const results = await builder.read(resultSet.rows, true);
      for (const link of builder.assembly.links) links.push(link);
      return results;
    };
  }

  #builderFor(call: Call, resultMap: ResultMap, { columns }: ResultSet, window: Window): ResultBuilder {
    const mapper = this.#rowMappers.get(resultMap, columns);
    if (window !== EVERYTHING && mapper.isJoined && this.#settings.safeRowBoundsEnabled) {
      throw new ParameterError('RowBounds on a joined result map are refused, because safeRowBoundsEnabled is set.');
    }
    return new ResultBuilder(mapper, window, call.mappedStatement.resultOrdered, (plan, row) =>
      call.executor.withNestedSelects(call, (selects, level) => selects.argument(plan, row, level)),
    );
  }
}
