import type { Edit, Join, Part, Source, Span, SqlStructure, TableReference } from '@tybatis/sql';

export function insertAt<T>(offset: number, ...parts: Part<T>[]): Edit<T> {
  return { start: offset, end: offset, parts };
}

/** A name without its quotes, in lower case. */
export const bare = (text: string): string => text.replace(/^["'`[]|["'`\]]$/g, '').toLowerCase();

/** What some FROM lists join, without looking into subqueries. */
export function operandsOf(roots: readonly (Source | undefined)[]): Exclude<Source, Join>[] {
  const sources = [...roots];
  for (const source of sources) {
    if (source?.kind === 'join') sources.push(source.left, source.right);
    if (source?.kind === 'group') sources.push(source.source);
  }
  return sources.filter((source) => source !== undefined && source.kind !== 'join');
}

/** The name, in lower case, that qualifies a source's columns. */
export function labelOf(source: Exclude<Source, Join>): string | undefined {
  return (source.alias ?? ('name' in source ? source.name : undefined))?.value.toLowerCase();
}

export function qualifierOf({ alias, qualifiers, name }: TableReference, structure: SqlStructure): string {
  return structure.textOf(alias ?? { start: (qualifiers[0] ?? name).start, end: name.end });
}

/** Where `label` qualifies a column or a star. Each span includes the schema, if one is named. */
export function usesOf(label: string, structure: SqlStructure): (Span & { readonly hasSchema: boolean })[] {
  const { tokens, tables } = structure;
  const schemas = new Set(tables.flatMap(({ qualifiers }) => qualifiers.map(({ start }) => start)));
  return tokens.flatMap(({ text, start }, i) => {
    if (tokens[i + 1]?.text !== '.' || tokens[i + 3]?.text === '.' || schemas.has(start) || bare(text) !== label)
      return [];
    const schema = tokens[i - 1]?.text === '.' ? tokens[i - 2] : undefined;
    return [{ start: schema?.start ?? start, end: start + text.length, hasSchema: schema !== undefined }];
  });
}

/** PARTITION (…) comes before an alias, and hints after it. */
export function aliasOffset({ name, end }: TableReference, structure: SqlStructure): number {
  const rest = structure.tokensOf({ start: name.end, end });
  const last = /^partition$/i.test(rest[0]?.text ?? '') ? rest.find(({ text }) => text === ')') : undefined;
  return last ? last.start + 1 : name.end;
}

/** Gives names that the SQL does not hold, not even from an earlier filter. */
export function freshNames({ sql }: SqlStructure): () => string {
  let count = 0;
  return () => {
    while (sql.toLowerCase().includes(`tybatis_f${++count}`));
    return `tybatis_f${count}`;
  };
}
