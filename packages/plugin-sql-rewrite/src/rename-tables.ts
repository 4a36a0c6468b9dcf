import { ConfigurationError } from '@tybatis/core';
import type { Edit, Name, Source, SqlStructure, TableReference, Token } from '@tybatis/sql';
import { refuse } from './rewriter.js';
import { aliasOffset, bare, operandsOf } from './sources.js';

const PLAIN = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** A new name is quoted if it must be, or if the old one was, so that it can never be anything but a name. */
function quoted(name: string, old: Name, { syntax }: SqlStructure): string[] {
  const quote = syntax.doubleQuotedStrings ? '`' : '"';
  return name.split('.').map((part) => {
    if (part === '' || part.includes('\0')) throw new ConfigurationError("A table's new name is empty.");
    return PLAIN.test(part) && !old.isQuoted ? part : quote + part.replaceAll(quote, quote + quote) + quote;
  });
}

function sourcesCalled(key: string, { selects, writes }: SqlStructure): (Source & { alias: Name })[] {
  return operandsOf([
    ...selects.map(({ from }) => from),
    ...writes.flatMap((write) => ('sources' in write ? write.sources : [])),
  ]).filter((source): source is typeof source & { alias: Name } => source.alias?.value.toLowerCase() === key);
}

/** The tokens that qualify a column, by the name they hold. */
function qualifiersIn({ tokens, tables }: SqlStructure): Map<string, { token: Token; hasSchema: boolean }[]> {
  const inTableNames = new Set(tables.flatMap(({ qualifiers }) => qualifiers.map(({ start }) => start)));
  const found = new Map<string, { token: Token; hasSchema: boolean }[]>();
  for (const [i, token] of tokens.entries()) {
    if (tokens[i + 1]?.text !== '.' || tokens[i + 3]?.text === '.' || inTableNames.has(token.start)) continue;
    const use = { token, hasSchema: tokens[i - 1]?.text === '.' };
    if (!found.get(bare(token.text))?.push(use)) found.set(bare(token.text), [use]);
  }
  return found;
}

/**
 * A renamed table keeps its old name as its alias, so the rest of the SQL stays right. The table that a statement
 * writes cannot have an alias everywhere, so there the columns' qualifiers are renamed instead.
 */
export function renameTables(structure: SqlStructure, newNames: ReadonlyMap<TableReference, string>): Edit[] {
  const isMultiTable = structure.writes.some(
    (write) =>
      (write.kind === 'delete' && write.targets.length > 0) ||
      (write.kind === 'update' && write.sources[0]?.kind !== 'table'),
  );
  const qualifiers = qualifiersIn(structure);
  const unaliased = [...newNames.keys()].filter(({ alias }) => !alias);
  const withoutAlias = new Set(
    unaliased
      .filter(
        ({ isTarget, name }) =>
          (isTarget && !isMultiTable) || qualifiers.get(name.value.toLowerCase())?.some(({ hasSchema }) => hasSchema),
      )
      .map(({ name }) => name.value.toLowerCase()),
  );

  const edits: Edit[] = [];
  for (const [table, newName] of newNames) {
    const { name, alias, isBare } = table;
    const key = name.value.toLowerCase();
    const parts = quoted(newName, name, structure);
    edits.push({
      start: (parts.length > 1 ? (table.qualifiers[0] ?? name) : name).start,
      end: name.end,
      parts: [parts.join('.')],
    });
    if (alias || isBare) continue;
    if (!withoutAlias.has(key)) {
      const at = aliasOffset(table, structure);
      edits.push({ start: at, end: at, parts: [' AS ', name] });
      continue;
    }
    const uses = qualifiers.get(key);
    if (!uses) continue;
    for (const { token } of uses)
      edits.push({ start: token.start, end: token.start + token.text.length, parts: parts.slice(-1) });
    // A filter may have left a subquery under the table's name, and the qualifiers may mean that.
    for (const source of sourcesCalled(key, structure)) {
      if (source.kind !== 'derived' || !source.query) refuse(`${name.value} is both a table to rename and an alias.`);
      edits.push({ start: source.alias.start, end: source.alias.end, parts: parts.slice(-1) });
    }
    qualifiers.delete(key);
  }
  return edits;
}
