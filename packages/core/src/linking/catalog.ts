import type { SourceLocation } from '../errors/tybatis-error.js';
import { UnknownStatementError } from '../errors/usage-errors.js';
import type { ParameterDefinition } from '../model/definitions.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { ResultMap } from '../model/result-map.js';
import type { IncludedFragment } from '../scripting/expand-includes.js';
import { IdTable } from './id-table.js';

interface Located {
  readonly location?: SourceLocation;
}

/** Everything that the mappers define, by full id. */
export class Catalog {
  readonly statements = new IdTable<MappedStatement>('statement');
  readonly resultMaps = new IdTable<ResultMap>('result map');
  readonly fragments = new IdTable<IncludedFragment & Located>('<sql> fragment');
  readonly parameterMaps = new IdTable<{ readonly parameters: readonly ParameterDefinition[] } & Located>(
    'parameter map',
  );
  #byShortId: Map<string, MappedStatement[]> | undefined;

  /** Runs `add`, and keeps nothing of what it added if it throws. */
  extend(add: () => void): void {
    const tables = [this.statements, this.resultMaps, this.fragments, this.parameterMaps];
    const sizes = tables.map(({ size }) => size);
    this.#byShortId = undefined;
    try {
      add();
    } catch (error) {
      for (const [i, table] of tables.entries()) table.truncate(sizes[i] ?? 0);
      throw error;
    }
  }

  /** The statements that a full or a short id can mean. */
  candidates(id: string): readonly MappedStatement[] {
    const statement = this.statements.find(id);
    if (statement) return [statement];
    if (!this.#byShortId) {
      this.#byShortId = new Map();
      for (const each of this.statements.values()) {
        const shortId = each.id.slice(each.id.lastIndexOf('.') + 1);
        const namesakes = this.#byShortId.get(shortId);
        if (namesakes) namesakes.push(each);
        else this.#byShortId.set(shortId, [each]);
      }
    }
    return this.#byShortId.get(id) ?? [];
  }

  statement(id: string): MappedStatement {
    const statement = this.statements.find(id);
    if (statement) return statement;
    const candidates = this.candidates(id);
    if (candidates.length === 1) return candidates[0] as MappedStatement;
    if (candidates.length === 0) {
      throw new UnknownStatementError(`There is no statement '${id}'.${this.statements.suggest(String(id))}`);
    }
    const list = candidates.map(({ id, location }) => (location ? `${id} (${location.file}:${location.line})` : id));
    throw new UnknownStatementError(`The short id '${id}' is ambiguous. Use one of: ${list.join(', ')}.`);
  }
}
