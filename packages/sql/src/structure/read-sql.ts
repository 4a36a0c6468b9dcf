import { LRUCache } from 'lru-cache';
import type { SqlSyntax } from '../sql-syntax.js';
import { SqlStructure } from './sql-structure.js';

const MAX_TEXTS = 2000;
const MAX_CHARACTERS = 1_000_000;

const caches = new WeakMap<SqlSyntax, LRUCache<string, SqlStructure>>();
/** Each interceptor of a call asks for the same text, and comparing is cheaper than looking up. */
let latest: SqlStructure | undefined;

/**
 * The structure of any text, in linear time. The same text gives the same object while it is cached, so
 * a `WeakMap` on it can hold your own analysis.
 */
export function readSql(sql: string, syntax: SqlSyntax): SqlStructure {
  if (latest?.sql !== sql || latest.syntax !== syntax) latest = lookUp(sql, syntax);
  return latest;
}

function lookUp(sql: string, syntax: SqlSyntax): SqlStructure {
  let cache = caches.get(syntax);
  if (!cache) {
    cache = new LRUCache({
      max: MAX_TEXTS,
      maxSize: MAX_CHARACTERS,
      sizeCalculation: (_structure, text) => text.length + 1,
    });
    caches.set(syntax, cache);
  }
  let structure = cache.get(sql);
  if (!structure) {
    structure = new SqlStructure(sql, syntax);
    cache.set(sql, structure);
  }
  return structure;
}
