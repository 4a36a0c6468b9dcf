import { codeTokens, mysqlSyntax, sqliteSyntax } from '@tybatis/sql';
import { bracketed, nameOf, outermost, splitAt, wordOf } from '../generate/token-lists.js';

const ESCAPES: Readonly<Record<string, string>> = { 0: '\0', n: '\n', r: '\r', Z: '\x1a' };

/** The labels in MySQL's `enum('a','b')`. Undefined if the catalog may have put `?` for a character that it cannot hold. */
export function enumLabels(columnType: string, characterSet: string): string[] | undefined {
  if (columnType.includes('?') && /^(?:utf8mb4|utf16|utf32|gb18030|binary)/.test(characterSet)) return undefined;
  const unescaped = (found: string, letter = "'"): string => (found === "''" ? "'" : (ESCAPES[letter] ?? letter));
  return codeTokens(columnType, mysqlSyntax)
    .filter(({ kind }) => kind === 'string')
    .map(({ text }) => text.slice(1, -1).replace(/''|\\(.)/gs, unescaped));
}

/** The collations in SQLite's CREATE TABLE, which no pragma gives: by column, all in lower case. */
export function declaredCollations(createTable: string): Map<string, string> {
  const definitions = splitAt(bracketed(codeTokens(createTable, sqliteSyntax))[0] ?? [], ',').map(outermost);
  return new Map(
    definitions.flatMap((words) => {
      const [name, collation] = [words[0], words.findLast((_, i) => wordOf(words[i - 1]) === 'collate')];
      return name && collation ? [[nameOf(name).toLowerCase(), nameOf(collation).toLowerCase()]] : [];
    }),
  );
}
