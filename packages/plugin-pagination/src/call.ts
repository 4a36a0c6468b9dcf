import {
  type Awaitable,
  type BoundSql,
  type CallOptions,
  type Configuration,
  type MappedStatement,
  ParameterError,
  type TypeHandler,
} from '@tybatis/core';
import { type Part, type Query, readSql, type Spliced, type SqlStructure, translateEscapes } from '@tybatis/sql';

/** A value that goes to the driver as it is, past the user's type handlers. */
export interface Added {
  readonly value: unknown;
  readonly jdbcType?: string;
}
export type Parts = Part<Added>[];

/** One query that only reads, as a call rendered it. */
export interface Rendered {
  readonly sql: SqlStructure;
  readonly query: Query;
  readonly boundSql: BoundSql;
}

export interface Watched {
  /** What the interceptors made of the results. */
  readonly results: unknown[];
  /** The results before that; undefined if an interceptor answered by itself. */
  readonly built: readonly unknown[] | undefined;
}

/** Gives other SQL, or undefined if it cannot for this SQL. */
export type Rewrite = (rendered: Rendered) => Spliced<Added> | undefined;
export type Changes = Parameters<MappedStatement['derive']>[0];
export type ResultMap = MappedStatement['resultMaps'][number];
type Run = (statement: MappedStatement, parameter: unknown, options: CallOptions) => Awaitable<unknown[]>;

const AS_IT_IS: TypeHandler = { toDatabase: (value) => value, fromDatabase: (value) => value };

export const bind = (value: unknown, jdbcType?: string): Part<Added> => ({ value: { value, jdbcType } });

export function joinParts(lists: readonly Parts[], separator: string): Parts {
  return lists.flatMap((parts, i) => (i === 0 ? parts : [separator, ...parts]));
}

/** A statement with its parameter, from which other statements are derived. */
export class Call {
  readonly configuration: Configuration;
  readonly statement: MappedStatement;
  /** The statement that the caller named. */
  readonly origin: MappedStatement;
  readonly #parameter: unknown;
  readonly #run: Run;
  /** Undefined where the SQL is not understood, or may do more than read. */
  readonly rendered: Rendered | undefined;

  constructor(
    configuration: Configuration,
    statement: MappedStatement,
    parameter: unknown,
    run: Run,
    origin = statement,
  ) {
    this.origin = origin;
    this.configuration = configuration;
    this.statement = statement;
    this.#parameter = parameter;
    this.#run = run;
    const { statementType, affectData, resultMaps, resultSets } = statement;
    const isPlain = statementType !== 'CALLABLE' && !affectData && resultMaps.length === 1 && resultSets.length <= 1;
    this.rendered = isPlain ? this.#render(parameter) : undefined;
  }

  get resultMap(): ResultMap {
    return this.statement.resultMaps[0] as ResultMap;
  }

  run(options: CallOptions = {}, statement = this.statement): Awaitable<unknown[]> {
    return this.#run(statement, this.#parameter, options);
  }

  /** Runs it, and also gives the results that no interceptor has changed. */
  async watch(options: CallOptions = {}, statement = this.statement): Promise<Watched> {
    let built: Watched['built'];
    const onBuilt = (results: readonly unknown[]): void => {
      built = results;
      if (!statement.purpose) statement.onBuilt?.(results);
    };
    const results = await this.run(options, statement.derive({ onBuilt }));
    return { results, built };
  }

  refuse(message: string): never {
    throw new ParameterError(message, { statementId: this.statement.id, location: this.statement.location });
  }

  /** The same call with other SQL. It renders anew when run, since an interceptor may change the parameter. */
  rewritten(rewrite: Rewrite, changes?: Changes): Call | undefined {
    if (!this.rendered || !rewrite(this.rendered)) return undefined;
    const getBoundSql = (parameter: unknown): BoundSql => {
      const rendered = this.#render(parameter);
      const edit = rendered && rewrite(rendered);
      if (!rendered || !edit) return this.refuse('The SQL changed while the statement was being paged.');
      const boundSql = rendered.boundSql.apply(edit, ({ value }) => value);
      for (const [i, source] of edit.sources.entries()) {
        if (typeof source === 'number') continue;
        boundSql.parameterMappings[i] = {
          property: '(paging)',
          typeHandler: AS_IT_IS,
          jdbcType: source.value.jdbcType,
        };
      }
      return boundSql;
    };
    const statement = this.statement.derive({ ...changes, statementType: 'PREPARED', sqlSource: { getBoundSql } });
    return new Call(this.configuration, statement, this.#parameter, this.#run, this.origin);
  }

  /** The same call with SQL made of parts, whose spans hold only for the text that was rendered. */
  composed(parts: Parts, changes?: Changes): Call {
    const text = this.rendered?.sql.sql;
    return this.rewritten(({ sql }) => (sql.sql === text ? sql.compose(parts) : undefined), changes) as Call;
  }

  #render(parameter: unknown): Rendered | undefined {
    const boundSql = this.statement.getBoundSql(parameter);
    const { syntax } = this.configuration.dialect;
    const written = readSql(boundSql.sql, syntax);
    const mayTranslate = boundSql.sql.includes('{') && written.placeholderCount === boundSql.values.length;
    const translated = mayTranslate && translateEscapes(written);
    const sql = translated ? readSql(boundSql.apply(translated).sql, syntax) : written;
    const [query, second] = sql.statements;
    const isUsable = !second && sql.writes.length === 0 && sql.placeholderCount === boundSql.values.length;
    return isUsable && query?.kind === 'query' ? { sql, query, boundSql } : undefined;
  }
}
