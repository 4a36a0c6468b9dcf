import { type Edit, type Insert, readSql, type Span, type SqlStructure, type TableReference } from '@tybatis/sql';
import { refuse } from './rewriter.js';
import { aliasOffset, freshNames, insertAt, labelOf, operandsOf, qualifierOf, usesOf } from './sources.js';

/** A lone DEFAULT is no expression, so it cannot stand in an IF. */
function spellOutDefaults({ table, upserts, columns }: Insert, structure: SqlStructure): Edit[] {
  return upserts
    .flatMap(({ assignments }) => assignments)
    .flatMap(({ names, value }) => {
      const name = names.at(-1);
      if (!name || !/^default$/i.test(structure.textOf(value))) return [];
      // The new row has the default of a column that it leaves out, even CURRENT_TIMESTAMP, which MySQL's DEFAULT() lacks.
      const isLeftOut = columns?.names.every((column) => column.value.toLowerCase() !== name.value.toLowerCase());
      return [
        { ...value, parts: [isLeftOut ? 'VALUES(' : 'DEFAULT(', `${qualifierOf(table, structure)}.`, name, ')'] },
      ];
    });
}

/** The assignments see the select's tables too, so one with the target's name would make the condition ambiguous. */
function renameNamesakes({ table, query }: Insert, structure: SqlStructure): Edit[] {
  if (!query) return [];
  const label = table.name.value.toLowerCase();
  const isInside = ({ start, end }: Span): boolean => start >= query.start && end <= query.end;
  const namesakes = operandsOf(structure.selects.filter(isInside).map(({ from }) => from)).filter(
    (source) => labelOf(source) === label,
  );
  if (namesakes.length === 0) return [];
  const uses = usesOf(label, structure).filter(isInside);
  const schemas = namesakes.map((source) => (source.kind === 'table' ? source.qualifiers.at(-1)?.value : undefined));
  if (new Set(schemas).size > 1 && uses.some(({ hasSchema }) => hasSchema))
    refuse(`The upsert reads several tables called ${table.name.value}, which need aliases.`);

  const name = freshNames(structure)();
  return [
    ...uses.map((use) => ({ ...use, parts: [name] })),
    ...namesakes.map((source): Edit => {
      const { alias, start, end } = source;
      // A WITH query's name counts as its alias.
      if (alias && alias.start > start) return { start: alias.start, end: alias.end, parts: [name] };
      return insertAt(source.kind === 'table' ? aliasOffset(source, structure) : end, ` AS ${name}`);
    }),
  ];
}

/**
 * MySQL's upsert has no WHERE, so a filter guards each assignment with an IF. This gives SQL with the same meaning
 * and the same placeholders, in which that can be done.
 */
export function prepareUpserts(structure: SqlStructure, isFiltered: (table: TableReference) => boolean): SqlStructure {
  const edits = structure.writes.flatMap((write) =>
    write.kind === 'insert' && write.upserts.some(({ allowsWhere }) => !allowsWhere) && isFiltered(write.table)
      ? [...spellOutDefaults(write, structure), ...renameNamesakes(write, structure)]
      : [],
  );
  if (edits.length === 0) return structure;
  const prepared = readSql(structure.splice(edits).sql, structure.syntax);
  if (prepared.problem !== undefined) refuse('This ON DUPLICATE KEY UPDATE cannot be filtered.');
  return prepared;
}
