import {
  type BoundSql,
  ConfigurationError,
  didYouMean,
  Executor,
  type Interceptor,
  type Invocation,
  type MappedStatement,
  Signature,
  withContext,
} from '@tybatis/core';
import { readSql, type SqlStructure } from '@tybatis/sql';
import { SqlRefusedError } from './errors.js';
import { matcherOf, type Names } from './name-list.js';

export interface RewriterOptions {
  /** The ids of statements that pass untouched, such as `shop.Admin.*`. */
  readonly exemptStatements?: Names;
}

/**
 * Outermost first, whatever the order of registration: the guard judges the SQL as written, the tenant filter
 * sees the subqueries that row filters add, and both know tables by their names before renaming.
 */
const PRIORITIES = { guard: 200, rowFilter: 150, tenant: 100, rename: -100 };

export function signaturesFor(stage: keyof typeof PRIORITIES): Signature[] {
  return [Signature({ type: Executor, method: 'rewrite', priority: PRIORITIES[stage] })];
}

/** Refusals of the SQL itself. A user's callback may throw the same class for want of a call's context. */
const refusalsOfSql = new WeakSet<object>();

export function refuse(reason: string): never {
  const error = new SqlRefusedError(`${reason} Rewrite the statement, or name it in exemptStatements.`);
  refusalsOfSql.add(error);
  throw error;
}

export function requireUnderstood({ problem }: SqlStructure, subject: string): void {
  if (problem !== undefined) refuse(`${subject} does not understand this SQL: ${problem}.`);
}

/** What our interceptors share: properties, exemptions, and errors that name the statement. */
export abstract class Rewriter<Options extends RewriterOptions> implements Interceptor {
  #options: Options;
  #isExempt: (id: string) => boolean;
  readonly #properties: readonly string[];

  constructor(options: Options, properties: readonly (keyof Options & string)[]) {
    this.#options = options;
    this.#isExempt = matcherOf(options.exemptStatements);
    this.#properties = [...properties, 'exemptStatements'];
  }

  protected get options(): Options {
    return this.#options;
  }

  setProperties(properties: Record<string, string>): void {
    const unknown = Object.keys(properties).find((name) => !this.#properties.includes(name));
    if (unknown !== undefined) {
      throw new ConfigurationError(
        `${this.constructor.name} has no property '${unknown}'.${didYouMean(unknown, this.#properties)}`,
      );
    }
    this.#options = { ...this.#options, ...properties };
    this.#isExempt = matcherOf(this.#options.exemptStatements);
  }

  intercept(invocation: Invocation<Executor, 'rewrite'>): Promise<BoundSql> {
    const [statement, boundSql] = invocation.args;
    try {
      const { id, originId = id, label, origin, purpose } = statement;
      // A nested select is a statement of its own, on other tables, so its parent's exemption does not reach it.
      const isPart = origin !== undefined && purpose !== 'nested';
      const isExempt = this.#isExempt(originId) || (isPart && [id, label ?? id, origin.id].some(this.#isExempt));
      if (!isExempt)
        this.rewrite(readSql(boundSql.sql, invocation.target.configuration.dialect.syntax), boundSql, statement);
    } catch (error) {
      if (boundSql.preview && error instanceof SqlRefusedError && refusalsOfSql.has(error))
        boundSql.preview.refuse(error.reason);
      else throw withContext(error, { statementId: statement.label ?? statement.id, location: statement.location });
    }
    return invocation.proceed();
  }

  protected abstract rewrite(structure: SqlStructure, boundSql: BoundSql, statement: MappedStatement): void;
}
