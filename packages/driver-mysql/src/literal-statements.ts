import { mysqlSyntax, splitAtPlaceholders } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import { countMismatch } from './bind-values.js';
import { withBoundForms } from './bound-forms.js';
import type { ClientError, OnResult, Prepared } from './client.js';
import { parameterCount } from './internals.js';
import { fill, literalOf, readsAlikeInEveryMode, readsEscapes, standInFor } from './literals.js';
import type { Socket } from './socket.js';

const UNSUPPORTED = 1295;
/** Bad syntax, a variable in a view, and an expression that GROUP BY or DISTINCT does not know again. */
const REJECTIONS = [1064, 1351, 1055, 1056, 1140, 1463, 3065];

/** Whether a literal in place of a placeholder might cure the error. */
export function mayNeedLiteral(error: unknown): boolean {
  const { errno = 0 } = error as ClientError;
  return errno === UNSUPPORTED || REJECTIONS.includes(errno);
}

function holdingValues<T extends ClientError | null>(error: T): T {
  return error && Object.assign(error, { sql: undefined, mayQuoteValues: true });
}

/** Runs statements that have a placeholder where the server takes none. Only those values become literals. */
export class LiteralStatements {
  readonly #socket: Socket;
  /** By SQL: the placeholders that the server rejects. */
  readonly #rejected = new LRUCache<string, ReadonlySet<number>>({
    maxSize: 250_000,
    sizeCalculation: (_indexes, sql) => sql.length + 1,
  });

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  has(sql: string): boolean {
    return this.#rejected.has(sql);
  }

  clear(): void {
    this.#rejected.clear();
  }

  /** Finds the placeholders at fault by preparing the text with stand-ins for the others. False if none is. */
  async learn(sql: string, values: readonly unknown[]): Promise<boolean> {
    if (!readsAlikeInEveryMode(sql)) return false;
    const pieces = splitAtPlaceholders(withBoundForms(sql), mysqlSyntax);
    const errorWith = (from: number, to: number): Promise<number> =>
      this.#errorOf(fill(pieces, (i) => (i >= from && i < to ? '?' : standInFor(values[i]))));
    const search = async (from: number, to: number): Promise<number[]> => {
      if (!REJECTIONS.includes(await errorWith(from, to))) return [];
      if (to - from === 1) return [from];
      const middle = (from + to) >> 1;
      return [...(await search(from, middle)), ...(await search(middle, to))];
    };
    const errno = await errorWith(0, 0);
    if (REJECTIONS.includes(errno)) return false;
    const rejected = errno === UNSUPPORTED ? [...values.keys()] : await search(0, values.length);
    this.#rejected.set(sql, new Set(rejected));
    return true;
  }

  /** For one run, so that no value is kept. `also` names more placeholders to write. */
  async prepare(sql: string, values: readonly unknown[], also: readonly number[]): Promise<Prepared> {
    const socket = this.#socket;
    const rejected = this.#rejected.get(sql);
    const written = new Set([...(rejected ?? []), ...also]);
    const hasEscapes = await readsEscapes(
      socket,
      values.filter((_, i) => written.has(i)),
    );
    const pieces = splitAtPlaceholders(rejected ? withBoundForms(sql) : sql, mysqlSyntax);
    const text = fill(pieces, (i) => (written.has(i) ? literalOf(values[i], hasEscapes) : '?'));
    const left = values.length - written.size;
    const prepared = await socket.prepare(text).catch((error: ClientError) => {
      if (error.errno === UNSUPPORTED && left === 0) return undefined;
      this.#rejected.delete(sql);
      throw holdingValues(error);
    });
    if (prepared && parameterCount(prepared) !== left) {
      prepared.close();
      throw countMismatch(parameterCount(prepared) + written.size, values.length);
    }
    return {
      columns: prepared?.columns ?? [],
      close: () => prepared?.close(),
      execute(bound, onResult) {
        const done: OnResult | undefined = onResult && ((error, ...rest) => onResult(holdingValues(error), ...rest));
        const rest = bound.filter((_, i) => !written.has(i));
        const command = prepared ? prepared.execute(rest, done) : socket.client.query(text, done);
        // The client sends this once the command has ended.
        prepared?.close();
        return done ? command : command.on('error', holdingValues);
      },
    };
  }

  async #errorOf(sql: string): Promise<number> {
    try {
      (await this.#socket.prepare(sql)).close();
      return 0;
    } catch (error) {
      if (this.#socket.loss) throw error;
      return (error as ClientError).errno ?? 0;
    }
  }
}
