import { codeTokens, mysqlSyntax } from '@tybatis/sql';
import { LRUCache } from 'lru-cache';
import type { Socket } from './socket.js';

/** Any word may be the name of a table. */
function namesIn(sql: string): string[] {
  return codeTokens(sql, mysqlSyntax)
    .filter(({ kind }) => kind === 'word' || kind === 'quotedIdentifier')
    .map(({ text }) => text.replaceAll('`', '').toLowerCase())
    .filter((name) => !/['\\]/.test(name));
}

/** Tells the writes that can be undone from those that name a view, or a table without transactions. */
export class TableEngines {
  readonly #socket: Socket;
  /** By SQL. The time limit is for tables that another connection alters. */
  readonly #canUndo = new LRUCache<string, boolean>({
    maxSize: 1_000_000,
    sizeCalculation: (_canUndo, sql) => Math.min(sql.length + 1, 100_000),
    ttl: 60_000,
  });

  constructor(socket: Socket) {
    this.#socket = socket;
  }

  forgetTables(): void {
    this.#canUndo.clear();
  }

  async canUndo(texts: ReadonlySet<string>): Promise<boolean> {
    const unknown = new Map<string, string[]>();
    for (const sql of texts) {
      const known = this.#canUndo.get(sql);
      if (known === false) return false;
      if (!known) unknown.set(sql, namesIn(sql));
    }
    if (unknown.size === 0) return true;
    const { sets } = await this.#socket.query(
      `select lower(table_name) from information_schema.tables
       where table_schema = database() and lower(table_name) in ('${[...new Set([...unknown.values()].flat())].join("', '")}')
       and coalesce(engine, '') not in (select engine from information_schema.engines where savepoints = 'YES')`,
    );
    const unfit = new Set(sets[0]?.rows.map(([name]) => String(name)));
    for (const [sql, names] of unknown) this.#canUndo.set(sql, !names.some((name) => unfit.has(name)));
    return unfit.size === 0;
  }
}
