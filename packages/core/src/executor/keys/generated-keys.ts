import type { Column, ResultSet } from '../../driver/result-set.js';
import { keysOfFirstInsert } from '../../driver/several-statements.js';
import { TybatisError } from '../../errors/tybatis-error.js';
import { ResultMappingError } from '../../errors/usage-errors.js';
import { inStatement, type KeyRule, type MappedStatement } from '../../model/mapped-statement.js';
import { isScalar } from '../../model/parameter.js';
import { writeToParameter } from '../../model/parameter-snapshot.js';
import { accessTo, readPath } from '../../support/property-path.js';
import { columnReader, readValue } from '../../types/column-reader.js';
import type { TypeRegistry } from '../../types/type-registry.js';
import { findKeyTargets, type KeyTarget, noPlaceForKey, unwritable } from './key-targets.js';

const PLAIN_KEYS = ['string', 'number', 'bigint'];

export function looseName(name: string): string {
  return name.replaceAll('_', '').toLowerCase();
}

/** Puts the keys that a write generates into its parameter. It is made first, so that a wrong keyProperty writes nothing. */
export class GeneratedKeys {
  /** Whether several rows may be written, whose keys could turn out not to match the objects. */
  readonly #mayMismatch: boolean;
  readonly #statement: MappedStatement;
  readonly #rule: KeyRule;
  readonly #types: TypeRegistry;
  /** By property, then by row. */
  readonly #targets: KeyTarget[][];

  /** Undefined if the statement wants no generated keys, or its parameter has no use for them. */
  static of(statement: MappedStatement, parameter: unknown, types: TypeRegistry): GeneratedKeys | undefined {
    const rule = statement.keys;
    if (!rule || rule.selectKey || parameter === null || parameter === undefined) return undefined;
    const targets: KeyTarget[][] = [];
    for (const property of rule.properties) {
      const found = findKeyTargets(parameter, property);
      // Real mappers leave useGeneratedKeys on updates and deletes, where it does nothing.
      if (!found && statement.sqlCommandType !== 'INSERT') return undefined;
      if (!found) throw inStatement(noPlaceForKey(parameter, property), statement);
      if (found.some(({ owner, path }) => accessTo(owner, path) === 'refused'))
        throw inStatement(unwritable(property), statement);
      targets.push(found);
    }
    const holdsList = !isScalar(parameter) && Object.values(parameter).some(Array.isArray);
    return new GeneratedKeys(statement, targets, holdsList, types);
  }

  private constructor(statement: MappedStatement, targets: KeyTarget[][], holdsList: boolean, types: TypeRegistry) {
    this.#statement = statement;
    this.#rule = statement.keys as KeyRule;
    this.#types = types;
    this.#targets = targets;
    this.#mayMismatch =
      statement.sqlCommandType === 'INSERT' && (holdsList || targets.some(({ length }) => length > 1));
  }

  /** Whether the keys might be refused after the write, which must then be undone. */
  get mayFail(): boolean {
    const isRisky = ({ owner, path }: KeyTarget): boolean => {
      const handler = this.#types.fields.at(owner, path).field?.handler();
      if (handler && !this.#types.isBuiltIn(handler)) return true;
      return accessTo(owner, path) === 'guarded' || !PLAIN_KEYS.includes(typeof (readPath(owner, path) ?? ''));
    };
    return this.#mayMismatch || this.#targets.length > 1 || this.#targets.some((targets) => targets.some(isRisky));
  }

  assign(all: ResultSet | undefined): void {
    if (!all || all.rows.length === 0) return;
    const keys = this.#targets.every(({ length }) => length === 1) ? keysOfFirstInsert(all) : all;
    if (keys.rows.length === 0) return;
    for (const { length } of this.#targets) {
      if (length === keys.rows.length) continue;
      // One object and many rows, as from INSERT … SELECT: no key is the object's.
      if (!this.#mayMismatch) return;
      this.#fail(`The database gave ${keys.rows.length} keys for ${length} objects, so they cannot be matched.`);
    }
    for (const [i, targets] of this.#targets.entries()) {
      const index = this.#columnFor(i, keys.columns);
      for (const [row, { owner, path }] of targets.entries()) {
        const value = keys.rows[row]?.[index] ?? null;
        const { field, makers } = this.#types.fields.at(owner, path);
        if (value === null && field?.isPrimitive) continue;
        const handler = field?.handler() ?? this.#types.forInitialValue(readPath(owner, path));
        const read = columnReader(keys.columns[index] as Column, { handler }, this.#types);
        try {
          writeToParameter(owner, path, readValue(value, read), makers);
        } catch (cause) {
          if (cause instanceof TybatisError) throw inStatement(cause, this.#statement);
          this.#fail(`The key cannot be put in '${path.join('.')}'; see the cause.`, cause);
        }
      }
    }
  }

  /** By position, as in MyBatis, unless no keyColumn is given and a column has the property's name. */
  #columnFor(position: number, columns: readonly Column[]): number {
    const property = this.#rule.properties[position] ?? '';
    const name = looseName(property.slice(property.lastIndexOf('.') + 1));
    const named = this.#rule.columns.length > 0 ? -1 : columns.findIndex((column) => looseName(column.name) === name);
    if (named === -1 && position >= columns.length) this.#fail(`The database gave no key for '${property}'.`);
    return named === -1 ? position : named;
  }

  #fail(reason: string, cause?: unknown): never {
    throw inStatement(new ResultMappingError(reason, { cause }), this.#statement);
  }
}
