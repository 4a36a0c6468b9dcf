import type {
  Edit,
  Filtered,
  Insert,
  Join,
  Part,
  Select,
  Source,
  SqlStructure,
  TableFunction,
  TableReference,
} from '@tybatis/sql';
import { filterInPlace } from './filter-in-place.js';
import { refuse } from './rewriter.js';
import { freshNames, insertAt, labelOf, operandsOf, qualifierOf } from './sources.js';

/** The condition that a table's rows must meet, given the text that qualifies its columns; undefined for none. */
export type ConditionFor<T> = (
  table: TableReference | TableFunction,
  qualifier: string,
) => readonly Part<T>[] | undefined;

/** Functions that make rows from their arguments alone. Any other could read a table, or in SQLite be one. */
const READS_NO_TABLE =
  /^(?:unnest|generate_series|generate_subscripts|string_to_table|regexp_(?:matches|split_to_table)|xmltable|jsonb?_(?:table|tree|each|array_elements|object_keys|to_record|populate_record|path_query)(?:_text|set)?)$/i;

/** Puts each table's condition where it hides that table's rows and changes nothing else. */
class Placement<T> {
  readonly edits: Edit<T>[] = [];
  /** The conditions that have no place yet. */
  readonly waiting = new Map<TableReference, readonly Part<T>[]>();
  readonly #structure: SqlStructure;
  readonly #newName: () => string;
  /** The select whose FROM is being filtered; undefined for a write. */
  #select: Select | undefined;

  constructor(structure: SqlStructure) {
    this.#structure = structure;
    this.#newName = freshNames(structure);
  }

  filter(sources: readonly (Source | undefined)[], clause: Filtered, select?: Select): void {
    this.#select = select;
    this.#refuseNamesakes(sources);
    this.#add(
      sources.flatMap((source) => (source ? this.#visit(source) : [])),
      clause,
    );
  }

  /** An insert reads no rows of its table, unless it meets one in a conflict. */
  insert({ table, upserts, replaces, returning }: Insert): void {
    const condition = this.waiting.get(table);
    if (!condition) return;
    if (replaces) refuse('REPLACE could delete a row that the filter hides.');
    for (const upsert of upserts) {
      this.waiting.set(table, condition);
      if (upsert.allowsWhere) {
        this.#add([table], upsert);
        continue;
      }
      if (returning) refuse('ON DUPLICATE KEY UPDATE with RETURNING could show a row that the filter hides.');
      for (const { value, names } of upsert.assignments) {
        const current = `${qualifierOf(table, this.#structure)}.${this.#structure.textOf(names.at(-1) ?? value)}`;
        this.edits.push(insertAt(value.start, 'IF(', ...condition, ', '), insertAt(value.end, `, ${current})`));
      }
    }
    this.waiting.delete(table);
  }

  /** The condition names `db.t.column`, and MariaDB 10.11 can crash when it looks for that in a subquery called t. */
  #refuseNamesakes(sources: readonly (Source | undefined)[]): void {
    if (this.#structure.syntax.name !== 'mysql') return;
    const operands = operandsOf(sources);
    const subqueries = new Set(operands.filter(({ kind }) => kind === 'derived' || kind === 'function').map(labelOf));
    for (const table of operands) {
      if (table.kind !== 'table' || table.alias || table.qualifiers.length === 0) continue;
      if (this.waiting.has(table) && subqueries.has(labelOf(table)))
        refuse(`${table.name.value} is the name of both a table and a subquery.`);
    }
  }

  /** Gives the tables whose conditions can be applied to the source's rows as a whole. */
  #visit(source: Source): TableReference[] {
    const joins: Join[] = [];
    let first = source;
    for (; first.kind === 'join'; first = first.left) joins.push(first);
    let tables: TableReference[] = first.kind === 'table' && this.waiting.has(first) ? [first] : [];
    if (first.kind === 'group')
      tables = first.alias ? this.#wrap(this.#visit(first.source)) : this.#visit(first.source);

    // The side of an outer join that may be missing is filtered in the join, or the join would turn inner.
    for (const { type, right, on } of joins.reverse()) {
      const others = this.#visit(right);
      const inJoin = (hidden: TableReference[]): unknown =>
        on ? this.#add(hidden, { where: on, whereAt: on.end }) : this.#wrap(hidden);
      if (type === 'inner') tables.push(...others);
      else if (type === 'left') inJoin(others);
      else if (type === 'full') tables = this.#wrap([...tables, ...others]);
      else {
        inJoin(tables);
        tables = others;
      }
    }
    return tables;
  }

  #add(tables: readonly TableReference[], { where, whereAt }: Filtered): void {
    if (tables.length === 0) return;
    const conditions = tables.flatMap((table, i) => [i === 0 ? '' : ' AND ', ...this.#take(table)]);
    if (!where) this.edits.push({ start: whereAt, end: whereAt, parts: [' WHERE ', ...conditions, ' '] });
    else
      this.edits.push(insertAt(where.body.start, '('), {
        start: where.end,
        end: where.end,
        parts: [') AND ', ...conditions, ' '],
      });
  }

  #wrap(tables: readonly TableReference[]): TableReference[] {
    const place = { structure: this.#structure, select: this.#select, newName: this.#newName };
    for (const table of tables) this.edits.push(...filterInPlace(table, this.#take(table), place));
    return [];
  }

  #take(table: TableReference): readonly Part<T>[] {
    const condition = this.waiting.get(table) ?? [];
    this.waiting.delete(table);
    return condition;
  }
}

/** The edits that filter every table of some understood SQL. Throws if there is one that cannot be filtered. */
export function placeConditions<T>(structure: SqlStructure, conditionFor: ConditionFor<T>): Edit<T>[] {
  const placement = new Placement<T>(structure);
  for (const call of structure.tableFunctions) {
    const { value: name } = call.name;
    if (!READS_NO_TABLE.test(name) && conditionFor(call, structure.textOf(call.alias ?? call.name)))
      refuse(`The rows of the function ${name} cannot be filtered.`);
  }
  for (const table of structure.tables) {
    const condition = conditionFor(table, qualifierOf(table, structure));
    if (condition && table.renamesColumns)
      refuse(`The alias of ${table.name.value} renames its columns, so it cannot be filtered.`);
    if (condition) placement.waiting.set(table, condition);
  }

  for (const select of structure.selects) placement.filter([select.from], select, select);
  for (const write of structure.writes) {
    if (write.kind === 'insert') placement.insert(write);
    if (write.kind !== 'update' && write.kind !== 'delete') continue;
    if (write.kind === 'update' && write.replaces && placement.waiting.size > 0)
      refuse('UPDATE OR REPLACE could delete a row that the filter hides.');
    placement.filter(write.sources, write);
  }
  const [missed] = placement.waiting.keys();
  if (missed)
    refuse(`The table ${missed.name.value} stands where no condition can go, as in TRUNCATE, MERGE or TABLE.`);
  return placement.edits;
}
