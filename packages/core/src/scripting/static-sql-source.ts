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

  getBoundSql(parameter: unknown): BoundSql {
    const mappings = this.#mappings.slice();
    if (this.#takesOne && isScalar(parameter)) return new BoundSql(this.#sql, [parameter ?? null], mappings, parameter);
    const scope = new ParameterScope(parameter, this.#tools.databaseId, this.#tools.types);
    const values = new Array<unknown>(mappings.length);
    for (let i = 0; i < values.length; i++) {
      const placeholder = this.#placeholders[i] as Placeholder;
      values[i] = scope.valueFor(placeholder);
      mappings[i] = scope.mappingFor(placeholder);
    }
    return new BoundSql(this.#sql, values, mappings, parameter);
  }
}
