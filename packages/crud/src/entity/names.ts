import type { Dialect } from '@tybatis/core';

const PART = /"((?:[^"]|"")+)"|`((?:[^`]|``)+)`|([^"`.]+)/g;

export function snakeCase(name: string): string {
  return name.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();
}

/** The exact parts of a dotted name. One without quotes means what it would in SQL. Undefined if it is malformed. */
export function partsOf(name: string, { foldsNames }: Dialect): string[] | undefined {
  const parts = [...name.matchAll(PART)];
  if (parts.length === 0 || parts.map(([text]) => text).join('.') !== name) return undefined;
  return parts.map(
    ([text, doubleQuoted, backticked]) =>
      doubleQuoted?.replaceAll('""', '"') ??
      backticked?.replaceAll('``', '`') ??
      (foldsNames ? text.replace(/[A-Z]/g, (letter) => letter.toLowerCase()) : text),
  );
}

/** Every name is quoted, since each version of each database reserves other words. */
export function quoted(parts: readonly string[], { syntax }: Dialect): string {
  // SQLite may take a double-quoted name that it does not know for a string.
  const quote = syntax.backtickIdentifiers ? '`' : '"';
  return parts.map((part) => quote + part.replaceAll(quote, quote + quote) + quote).join('.');
}
