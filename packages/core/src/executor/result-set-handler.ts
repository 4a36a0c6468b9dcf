import type { StatementResult } from '../driver/connection.js';
import type { Column, ResultSet } from '../driver/result-set.js';
import { ParameterError } from '../errors/usage-errors.js';
import { referredId } from '../linking/id-table.js';
import type { ParameterMapping } from '../mapping/bound-sql.js';
import { inStatement } from '../mapping/mapped-statement.js';
import type { ResultMap } from '../mapping/result-map.js';
import type { ResultSetHandler } from '../plugin/targets.js';
import type { PendingLink } from '../results/assembly.js';
import { type BuildRows, fillFromResultSet } from '../results/linked-result-sets.js';
import { ResultBuilder } from '../results/result-builder.js';
import type { Window } from '../results/row-reader.js';
import { isScalar } from '../scripting/parameter-scope.js';
import type { Awaitable } from '../support/awaitable.js';
import { pathSegments, readPath, writePath } from '../support/property-path.js';
import { columnReader } from '../types/column-reader.js';
import { CallHandler } from './call.js';

const EVERYTHING: Window = { offset: 0, limit: Number.POSITIVE_INFINITY };

export class ResultMapper extends CallHandler implements ResultSetHandler {
  handleResultSets({ resultSets }: StatementResult): Awaitable<unknown[]> {
    const { mappedStatement } = this.call;
    const first = resultSets[0];
    if (!first) return [];
    try {
      if (resultSets.length > 1) return this.#orFail(this.#several(resultSets));
      const builder = this.#builder(mappedStatement.resultMaps[0] as ResultMap, first, this.#window());
      const results = builder.read(first.rows, true);
      const { links } = builder.assembly;
      if (!(results instanceof Promise) && links.length === 0) return results;
      return this.#orFail(this.#select(links, results, this.#window() === EVERYTHING));
    } catch (error) {
      throw inStatement(error, mappedStatement);
    }
  }

  handleCursorResultSets(chunks: AsyncIterable<ResultSet>): Awaitable<AsyncIterable<unknown>> {
    return this.#stream(chunks);
  }

  handleOutputParameters({ outValues = [] }: StatementResult): Awaitable<void> {
    return this.#orFail(this.#output(outValues));
  }

  /** With several result maps, a list for each. The result sets after those fill the properties that name them. */
  async #several(resultSets: readonly ResultSet[]): Promise<unknown[]> {
    const { mappedStatement, services } = this.call;
    const links: PendingLink[] = [];
    const lists: unknown[][] = [];
    for (const [i, resultSet] of resultSets.entries()) {
      const resultMap = mappedStatement.resultMaps[i];
      const name = mappedStatement.resultSets[i];
      if (resultMap) lists.push(await this.#buildInto(links, this.#window())(resultMap, resultSet));
      else if (name)
        await fillFromResultSet(
          name,
          resultSet,
          links,
          services.runtime.rowMappers,
          this.#buildInto(links, EVERYTHING),
        );
    }
    return this.#select(links, lists.length === 1 ? (lists[0] as unknown[]) : lists, false);
  }

  async *#stream(chunks: AsyncIterable<ResultSet>): AsyncGenerator<unknown> {
    const { mappedStatement } = this.call;
    let builder: ResultBuilder | undefined;
    try {
      for await (const chunk of chunks) {
        builder ??= this.#builder(mappedStatement.resultMaps[0] as ResultMap, chunk, this.#window());
        for (const result of await this.#select(builder.assembly.links, builder.read(chunk.rows, false), false))
          yield result;
        if (builder.isFull) break;
      }
      if (builder) yield* await this.#select(builder.assembly.links, builder.read([], true), false);
    } catch (error) {
      throw inStatement(error, mappedStatement);
    }
  }

  async #output(outValues: readonly ResultSet[]): Promise<void> {
    const { boundSql, parameter, services } = this.call;
    const mappings = boundSql.parameterMappings.filter(({ mode }) => mode === 'OUT' || mode === 'INOUT');
    for (const [i, mapping] of mappings.entries()) {
      const resultSet = outValues[i];
      if (!resultSet) continue;
      if (isScalar(parameter))
        throw new ParameterError(`The OUT parameter '${mapping.property}' needs an object to go into.`);
      const path = pathSegments(mapping.property);
      if (mapping.jdbcType === 'CURSOR' || mapping.resultMap !== undefined) {
        writePath(parameter as object, path, await this.#cursorRows(mapping, resultSet));
        continue;
      }
      const { types } = services.runtime;
      const handler = mapping.typeHandler ?? types.forInitialValue(readPath(parameter as object, path));
      const read = columnReader(resultSet.columns[0] as Column, { handler, jdbcType: mapping.jdbcType }, types);
      const value = resultSet.rows[0]?.[0] ?? null;
      writePath(parameter as object, path, read && value !== null ? read(value) : value);
    }
  }

  async #cursorRows({ resultMap: id }: ParameterMapping, resultSet: ResultSet): Promise<unknown[]> {
    const { mappedStatement, services } = this.call;
    const { namespace, resultMaps, location } = mappedStatement;
    const { catalog } = services.runtime.mappers;
    const resultMap =
      id === undefined ? (resultMaps[0] as ResultMap) : catalog.resultMaps.get(referredId(namespace, id), location);
    const links: PendingLink[] = [];
    return this.#select(links, this.#buildInto(links, EVERYTHING)(resultMap, resultSet), false);
  }

  #window(): Window {
    const { offset = 0, limit = EVERYTHING.limit } = this.call.options;
    return offset === 0 && limit === EVERYTHING.limit ? EVERYTHING : { offset, limit };
  }

  #builder(resultMap: ResultMap, { columns }: ResultSet, window: Window): ResultBuilder {
    const { services, mappedStatement } = this.call;
    const { rowMappers, settings } = services.runtime;
    const mapper = rowMappers.get(resultMap, columns);
    if (window !== EVERYTHING && mapper.isJoined && settings.safeRowBoundsEnabled) {
      throw new ParameterError('RowBounds on a joined result map are refused, because safeRowBoundsEnabled is set.');
    }
    return new ResultBuilder(mapper, window, mappedStatement.resultOrdered, (plan, row) =>
      services.withNestedSelects(this.call, (selects) => selects.argument(plan, row)),
    );
  }

  #buildInto(links: PendingLink[], window: Window): BuildRows {
    return async (resultMap, resultSet) => {
      const builder = this.#builder(resultMap, resultSet, window);
      const results = await builder.read(resultSet.rows, true);
      for (const link of builder.assembly.links) links.push(link);
      return results;
    };
  }

  /** Runs the nested selects of some results. If those are all that the statement gives, a cycle can end at them. */
  async #select(links: PendingLink[], building: Awaitable<unknown[]>, areAll: boolean): Promise<unknown[]> {
    const results = await building;
    const waiting = links.splice(0).filter(({ plan }) => plan.mapping.resultSet === undefined);
    if (waiting.length === 0) return results;
    const { services, mappedStatement, parameter } = this.call;
    return services.withNestedSelects(this.call, async (selects) => {
      if (areAll) selects.offer(mappedStatement, parameter, results);
      for (const link of waiting) await selects.fill(link);
      return results;
    });
  }

  #orFail<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => Promise.reject(inStatement(error, this.call.mappedStatement)));
  }
}
