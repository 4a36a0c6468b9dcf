import type { SourceLocation } from '../errors/tybatis-error.js';
import type { SelectKeyDefinition, StatementKind, StatementOptions } from '../model/definitions.js';
import type { CallOptions } from '../model/handlers.js';
import type { ResultMapDefinition } from '../model/result-map-definition.js';
import type { ScriptNode } from '../model/script.js';
import type { ResultHandler, SqlRunner } from '../model/sql-runner.js';
import type { SqlProvider } from './sql-provider.js';

/** SQL in a decorator: text, a `<script>` string, lines or tags in an array, or what writes it for each call. */
export type MethodSql = string | readonly ScriptNode[] | SqlProvider;

/** For each argument, its name or its several names. */
export type ArgumentNames = readonly (string | readonly string[])[];

/** A mapper method's arguments, sorted by what they are for. */
export interface BoundArguments {
  readonly parameter: unknown;
  readonly options: CallOptions | undefined;
  readonly handler: ResultHandler<unknown> | undefined;
}

/** What a method needs to make its calls. */
export interface MethodContext {
  readonly runner: SqlRunner;
  readonly statementId: string;
  readonly mapKey: string | undefined;
  /** Sorts arguments by MyBatis's rules and the method's `@Param`, or `names` in its place. */
  bind(args: readonly unknown[], names?: ArgumentNames): BoundArguments;
}

/** Makes the function that a mapper has for a method. */
export type Implement = (context: MethodContext) => (...args: unknown[]) => unknown;

export interface InlineStatement extends StatementOptions {
  readonly kind: StatementKind;
  readonly sql: MethodSql;
  readonly location: SourceLocation | undefined;
}

/** All that decorators, or `defineMapper`, say about one method. */
export interface MethodModel {
  implement?: Implement;
  /** False for `@Flush`. */
  needsStatement?: boolean;
  /** One for each databaseId. With none, the SQL is in XML. */
  readonly statements: InlineStatement[];
  readonly selectKeys: SelectKeyDefinition[];
  options?: StatementOptions;
  results?: Partial<ResultMapDefinition>;
  names?: ArgumentNames;
  /** How many arguments make the parameter, if options may follow them. */
  ownArguments?: number;
  /** The full id of its statement, if that is not found by the method's name. */
  statementId?: string;
  mapKey?: string;
  location?: SourceLocation;
}
