import { type Configuration, DatabaseError } from '@tybatis/core';
import type { Call } from './call.js';

/** By configuration, the ids of statements. */
type Memory = WeakMap<Configuration, Set<string>>;
const warned: Memory = new WeakMap();
const rejected: Memory = new WeakMap();

function idsIn(memory: Memory, { configuration }: Call): Set<string> {
  const ids = memory.get(configuration) ?? new Set<string>();
  memory.set(configuration, ids);
  return ids;
}

/** Says, once for each statement, that paging it fetches every row. */
export function warnOfMemory(call: Call, cause: string): void {
  const ids = idsIn(warned, call);
  const { id } = call.origin;
  if (ids.has(id)) return;
  ids.add(id);
  call.configuration.logger.warn(
    { statementId: id },
    `Paging ${id} fetches all of its rows, since ${cause}. See "What is done in memory" in the manual's page on pagination.`,
  );
}

/** Finds out whether the server has window functions and WITH, which MySQL 5.7 lacks. */
export class ModernSql {
  readonly #call: Call;
  #wasRejected = false;

  constructor(call: Call) {
    this.#call = call;
  }

  get isMissing(): boolean {
    return this.#wasRejected || idsIn(rejected, this.#call).has(this.#call.origin.id);
  }

  /** Undefined if the server cannot parse the query, which harms no transaction there. */
  async attempt<T>(query: () => Promise<T>): Promise<T | undefined> {
    if (this.isMissing) return undefined;
    try {
      return await query();
    } catch (error) {
      if (!(error instanceof DatabaseError && error.code === 'ER_PARSE_ERROR')) throw error;
      this.#wasRejected = true;
      return undefined;
    }
  }

  /** Call it once a plainer query has worked, which shows that the fault was not the statement's own. */
  remember(): void {
    if (this.#wasRejected) idsIn(rejected, this.#call).add(this.#call.origin.id);
  }
}
