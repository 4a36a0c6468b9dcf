import type { StatementResult } from '../driver/connection.js';
import type { ResultSet } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { inStatement } from '../mapping/mapped-statement.js';
import type { ResultMap } from '../mapping/result-map.js';
import type { ResultSetHandler } from '../plugin/targets.js';
import type { PendingLink } from '../results/assembly.js';
import { ResultBuilder } from '../results/result-builder.js';
import type { Window } from '../results/row-reader.js';
import { type Awaitable, andThen, settle } from '../support/awaitable.js';
import { CallHandler } from './call.js';

const EVERYTHING: Window = { offset: 0, limit: Number.POSITIVE_INFINITY };

export class ResultMapper extends CallHandler implements ResultSetHandler {
  handleResultSets({ resultSets }: StatementResult): Awaitable<unknown[]> {
    const [first] = resultSets;
    if (!first) return [];
    return settle(
      () => {
        const builder = this.#builder(first);
        return andThen(builder.read(first.rows, true), (results) => this.#link(builder.assembly.links, results, true));
      },
      (results) => results,
      (error) => this.#fail(error),
    );
  }

  handleCursorResultSets(chunks: AsyncIterable<ResultSet>): Awaitable<AsyncIterable<unknown>> {
    return this.#stream(chunks);
  }

  handleOutputParameters(_result: StatementResult): Awaitable<void> {}

  async *#stream(chunks: AsyncIterable<ResultSet>): AsyncGenerator<unknown> {
    let builder: ResultBuilder | undefined;
    const read = async (from: ResultBuilder, rows: ResultSet['rows'], isLast: boolean): Promise<unknown[]> => {
      try {
        return await this.#link(from.assembly.links, await from.read(rows, isLast), false);
      } catch (error) {
        return this.#fail(error);
      }
    };
    for await (const chunk of chunks) {
      builder ??= this.#builder(chunk);
      for (const result of await read(builder, chunk.rows, false)) yield result;
      if (builder.isFull) break;
    }
    if (builder) yield* await read(builder, [], true);
  }

  #builder(resultSet: ResultSet): ResultBuilder {
    const { services, mappedStatement, options } = this.call;
    const { rowMappers, settings } = services.runtime;
    const { offset = 0, limit = EVERYTHING.limit } = options;
    const window = offset === 0 && limit === EVERYTHING.limit ? EVERYTHING : { offset, limit };
    const resultMap = mappedStatement.resultMaps[0] as ResultMap;
    const builder = new ResultBuilder(
      rowMappers.get(resultMap, resultSet.columns),
      window,
      mappedStatement.resultOrdered,
      (plan, row) => services.withNestedSelects(options, (selects) => selects.argument(plan, row)),
    );
    if (window !== EVERYTHING && builder.mapper.isJoined && settings.safeRowBoundsEnabled) {
      throw new ParameterError('RowBounds on a joined result map are refused, because safeRowBoundsEnabled is set.');
    }
    return builder;
  }

  /** Runs the nested selects of `results`. If those are all that the statement gives, a cycle can end at them. */
  #link(links: PendingLink[], results: unknown[], areAll: boolean): Awaitable<unknown[]> {
    if (links.length === 0) return results;
    const { services, mappedStatement, parameter, options } = this.call;
    return services.withNestedSelects(options, async (selects) => {
      if (areAll && options.offset === undefined && options.limit === undefined)
        selects.offer(mappedStatement, parameter, results);
      for (const link of links.splice(0)) await selects.fill(link);
      return results;
    });
  }

  #fail(error: unknown): never {
    throw inStatement(error, this.call.mappedStatement);
  }
}
