import type { Configuration, MappedStatement } from '@tybatis/core';
import { readSql, type TableReference } from '@tybatis/sql';
import { descendantsOf, isElement, type PlaceholderText } from '../branches/script-nodes.js';
import type { LiveSchema, Table } from '../schema/live-schema.js';
import { everyBranchOf } from './every-branch.js';
import { type RowCount, rowCountOf, weakest } from './single-row.js';
import { type Tokens, wordOf } from './token-lists.js';
import type { ValueType } from './value-type.js';

interface Text {
  readonly sql: string;
  readonly parameterMappings: readonly (PlaceholderText | undefined)[];
}

/** A `#{}`, with the type that its place gives it. */
interface Use {
  readonly property: string;
  readonly value?: ValueType;
}

/** An empty `<foreach>` leaves an IN with no list, which no database runs. */
function lacksList(tokens: Tokens): boolean {
  const isEnd = (at: number): boolean => /^(?:|\)|and|or|order|group|limit)$/.test(wordOf(tokens[at]));
  return tokens.some(
    (token, i) => wordOf(token) === 'in' && !/^(?:\.|as)$/.test(wordOf(tokens[i - 1])) && isEnd(i + 1),
  );
}

/** The names whose values the script makes, whatever a caller passes. */
function computedNames({ sqlSource }: MappedStatement): (string | undefined)[] {
  const elements = descendantsOf(sqlSource.script ?? []).filter(isElement);
  return elements.map(({ name, attributes }) => (name === 'bind' ? attributes.name : attributes.index));
}

/** Whether a `#{}` is sure to bind text, given that the generated method asks for what its uses need. */
function bindsText(mapping: PlaceholderText | undefined, uses: readonly Use[], statement: MappedStatement): boolean {
  if (!mapping || mapping.typeHandler || computedNames(statement).includes(mapping.property)) return false;
  const { property, javaType = 'string', jdbcType = 'CHAR' } = mapping;
  const isText = ({ value }: Use): boolean => !value || value.type === 'text';
  return (
    /string$/i.test(javaType) && /CHAR$/.test(jdbcType) && uses.every((use) => use.property !== property || isText(use))
  );
}

/** What holds of a select's results on every combination of its branches, and in the texts that plugins make of it. */
export async function countRows(
  statement: MappedStatement,
  described: { readonly sent: readonly Text[]; readonly uses: readonly Use[] },
  configuration: Configuration,
  schema: LiveSchema,
): Promise<RowCount> {
  const [resultMap, second] = statement.resultMaps;
  if (statement.sqlCommandType !== 'SELECT' || second) return 'many';

  async function countAll(texts: Iterable<Text>, start?: RowCount): Promise<RowCount> {
    let count = start;
    for (const { sql, parameterMappings } of texts) {
      if (count === 'many') break;
      const structure = readSql(sql, configuration.dialect.syntax);
      if (lacksList(structure.tokens)) continue;
      const tables = new Map<TableReference, Table | undefined>();
      for (const reference of structure.tables) tables.set(reference, await schema.tableAt(reference));
      const setReturning = await schema.setReturningFunctions();
      const mayBeNumber = (position: number): boolean =>
        !bindsText(parameterMappings[position], described.uses, statement);
      const own = rowCountOf({ structure, tables, setReturning, mayBeNumber }, resultMap);
      count = weakest(count ?? own, own);
    }
    return count ?? 'many';
  }

  return countAll(described.sent, await countAll(everyBranchOf(statement, configuration)));
}
