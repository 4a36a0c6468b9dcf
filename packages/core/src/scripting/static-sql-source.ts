import { BoundSql, type ParameterMapping, type SqlSource } from '../model/bound-sql.js';
import { isScalar } from '../model/parameter.js';
import type { ScriptNode } from '../model/script.js';
import { ParameterScope } from './parameter-scope.js';
import type { Placeholder } from './placeholder.js';
import type { ScriptTools } from './script-tools.js';

/** SQL that never changes: a call only reads its values. */
export class StaticSqlSource implements SqlSource {
  readonly script: readonly ScriptNode[] | undefined;
  readonly #sql: string;
  readonly #mappings: readonly ParameterMapping[];
  readonly #placeholders: readonly Placeholder[];
  readonly #tools: ScriptTools;
  /** A bare value is then the whole list. */
  readonly #takesOne: boolean;

  constructor(sql: string, placeholders: readonly Placeholder[], tools: ScriptTools, script?: readonly ScriptNode[]) {
    this.script = script;
    this.#sql = sql;
    this.#mappings = placeholders.map(({ mapping }) => mapping);
    this.#placeholders = placeholders;
    this.#tools = tools;
    this.#takesOne =
      placeholders.length === 1 &&
      placeholders.every(({ mapping, root }) => mapping.mode === 'IN' && root !== '_databaseId');
  }

  #valuesOf(parameter: unknown): unknown[] {
    if (this.#takesOne && isScalar(parameter)) return [parameter ?? null];
    const placeholders = this.#placeholders;
    const scope = new ParameterScope(parameter, this.#tools.databaseId, this.#tools.types);
    const values = new Array<unknown>(placeholders.length);
    for (let i = 0; i < values.length; i++) values[i] = scope.valueFor(placeholders[i] as Placeholder);
    return values;
  }

  getBoundSql(parameter: unknown): BoundSql {
    return new BoundSql(this.#sql, this.#valuesOf(parameter), this.#mappings.slice(), parameter);
  }
}
