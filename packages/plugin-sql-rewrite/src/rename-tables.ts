import { ConfigurationError } from '@tybatis/core';
import type { Edit, Name, Source, SqlStructure, TableReference, Token } from '@tybatis/sql';
import { refuse } from './rewriter.js';

const PLAIN = /^[\p{L}_][\p{L}\p{N}_]*$/u;

/** A new name is quoted if it must be, or if the old one was, so that it can never be anything but a name. */
function quoted(name: string, old: Name, { syntax }: SqlStructure): string[] {
  const quote = syntax.doubleQuotedStrings ? '`' : '"';
  return name.split('.').map((part) => {
    if (part === '' || part.includes('\0')) throw new ConfigurationError("A table's new name is empty.");
    return PLAIN.test(part) && !old.isQuoted ? part : quote + part.replaceAll(quote, quote + quote) + quote;
  });
}

const bare = (text: string): string => text.replace(/^["`[]|["`\]]$/g, '').toLowerCase();

function aliasesIn(structure: SqlStructure): Set<string> {
  const aliases = new Set<string>();
  const sources: (Source | undefined)[] = [
    ...structure.selects.map(({ from }) => from),
    ...structure.writes.flatMap((write) => ('sources' in write ? write.sources : [])),
  ];
  for (const source of sources) {
    if (source?.kind === 'join') sources.push(source.left, source.right);
    else if (source?.alias) aliases.add(source.alias.value.toLowerCase());
    if (source?.kind === 'group') sources.push(source.source);
  }
  return aliases;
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

  const aliases = aliasesIn(structure);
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
      // PARTITION (…) comes before an alias, and hints after it.
      const rest = structure.tokensOf({ start: name.end, end: table.end });
      const last = /^partition$/i.test(rest[0]?.text ?? '') ? rest.find(({ text }) => text === ')') : undefined;
      const at = last ? last.start + 1 : name.end;
      edits.push({ start: at, end: at, parts: [' AS ', name] });
      continue;
    }
    for (const { token } of qualifiers.get(key) ?? []) {
      if (aliases.has(key)) refuse(`${name.value} is both a table to rename and an alias.`);
      edits.push({ start: token.start, end: token.start + token.text.length, parts: parts.slice(-1) });
    }
    qualifiers.delete(key);
  }
  return edits;
}
