import type { Name, Query, Select, Source, Span, SqlStructure, TableReference, With, Write } from '@tybatis/sql';
import { expressionColumn, type Scope } from './expression-column.js';
import { eitherOf, type ResolvedColumn } from './resolved-column.js';
import { bracketed, isName, nameOf, splitAt, type Tokens } from './token-lists.js';

/** A source in FROM. Its columns are undefined where they are not known. */
interface Relation {
  readonly name: string | undefined;
  readonly columns: readonly ResolvedColumn[] | undefined;
}

type Columns = ResolvedColumn[] | undefined;

const AGGREGATE =
  /^(?:count|sum|avg|min|max|total|group_concat|string_agg|\w+_?agg|json_group_\w+|bit_\w+|std\w*|variance|var_\w+)$/i;
const same = (a: string | undefined, b: string | undefined): boolean => a?.toLowerCase() === b?.toLowerCase();

function findIn(relations: readonly Relation[], path: readonly string[]): ResolvedColumn | undefined {
  const [name, qualifier] = path.toReversed();
  const named = relations.filter((relation) => qualifier === undefined || same(relation.name, qualifier));
  return eitherOf(named.flatMap(({ columns = [] }) => columns.filter((column) => same(column.name, name))));
}

/** Follows the names in some SQL to the columns of tables, through joins, subqueries and WITH. */
export class SqlScopes {
  readonly #structure: SqlStructure;
  readonly #tables: ReadonlyMap<TableReference, Columns>;
  readonly #withs: { readonly scope: Span; readonly with: With }[] = [];
  readonly #open = new Set<Query>();
  readonly #relations = new Map<Select | Write, Relation[]>();

  constructor(structure: SqlStructure, tables: ReadonlyMap<TableReference, Columns>) {
    this.#structure = structure;
    this.#tables = tables;
    for (const scope of structure.statements) if (scope.with) this.#withs.push({ scope, with: scope.with });
  }

  /** The columns of the result, as far as the SQL shows them. */
  resultColumns(): Columns {
    const [statement, second] = this.#structure.statements;
    if (!statement || second) return undefined;
    if (statement.kind === 'query') return this.#query(statement);
    const relations = this.#relationsOf(statement);
    const items = statement.returning && this.#structure.textOf(statement.returning.body);
    // Only plain names are sure to be the table's own columns.
    const isPlain = relations.length === 1 && /^(?:\*|\w+(?:\s*,\s*\w+)*)$/.test(items ?? '');
    return isPlain ? relations[0]?.columns?.slice() : undefined;
  }

  /** The column that a name at this offset means. */
  columnAt(offset: number, path: readonly string[]): ResolvedColumn | undefined {
    const { selects, writes } = this.#structure;
    const around = [...selects, ...writes].filter(({ start, end }) => start <= offset && offset < end);
    for (const scope of around.sort((a, b) => b.start - a.start)) {
      const column = findIn(this.#relationsOf(scope), path);
      if (column) return column;
    }
    return undefined;
  }

  tableColumns(table: TableReference): Columns {
    return this.#tables.get(table);
  }

  #relationsOf(scope: Select | Write): Relation[] {
    let relations = this.#relations.get(scope);
    if (!relations) {
      const only = scope.kind === 'select' ? scope.from : scope.kind === 'insert' ? scope.table : undefined;
      const sources = 'sources' in scope ? scope.sources : only ? [only] : [];
      relations = sources.flatMap((source) => this.#source(source));
      this.#relations.set(scope, relations);
    }
    return relations;
  }

  #source(source: Source): Relation[] {
    if (source.kind === 'join') {
      const { type } = source;
      const left = this.#side(source.left, type === 'right' || type === 'full');
      return [...left, ...this.#side(source.right, type === 'left' || type === 'full')];
    }
    if (source.kind === 'group' && !source.alias) return this.#source(source.source);
    const name = (source.alias ?? ('name' in source ? source.name : undefined))?.value;
    if (source.kind === 'table')
      return [{ name, columns: source.renamesColumns ? undefined : this.#tables.get(source) }];
    if (source.kind !== 'derived') return [{ name, columns: undefined }];
    const columns = source.query ? this.#query(source.query) : this.#withColumns(source);
    return [{ name, columns: source.alias ? this.#renamed(columns, source.alias) : columns }];
  }

  /** With the names of the list that follows `name`, as in `t (a, b)`, if one does. */
  #renamed(columns: Columns, { end }: Name): Columns {
    const rest = this.#structure.tokensOf({ start: end, end: this.#structure.sql.length });
    if (rest[0]?.text !== '(') return columns;
    const names = bracketed(rest)[0]?.filter(isName).map(nameOf);
    return columns?.map((column, i) => ({ ...column, name: names?.[i] ?? column.name }));
  }

  /** A side is named by its sources, which holds from one rendering to the next, and by its depth. */
  #side(source: Source, isOptional: boolean): Relation[] {
    const relations = this.#source(source);
    if (!isOptional) return relations;
    const side = relations.map(({ name }) => name).join();
    const mark = (column: ResolvedColumn): ResolvedColumn => ({
      ...column,
      sides: [...column.sides.map((inner) => `${side}/${inner}`), side],
    });
    return relations.map(({ name, columns }) => ({ name, columns: columns?.map(mark) }));
  }

  #withColumns(source: Span): Columns {
    const text = this.#structure.tokensOf(source)[0]?.text.replace(/^["`[]|["`\]]$/g, '');
    const visible = this.#withs.filter(({ scope }) => scope.start <= source.start && source.end <= scope.end);
    const [found, rival] = visible.flatMap((each) => each.with.queries.filter(({ name }) => same(name.value, text)));
    return found?.body.kind === 'query' && !rival ? this.#renamed(this.#query(found.body), found.name) : undefined;
  }

  #query(query: Query): Columns {
    if (this.#open.has(query)) return undefined;
    if (query.with && !this.#withs.some(({ scope }) => scope === query)) {
      this.#withs.push({ scope: query, with: query.with });
    }
    this.#open.add(query);
    const arms = query.terms.map((term) =>
      term.kind === 'select' ? this.#select(term) : term.kind === 'query' ? this.#query(term) : undefined,
    );
    this.#open.delete(query);
    const [first] = arms;
    if (!first || arms.some((arm) => arm?.length !== first.length)) return undefined;
    return first.map((column, i) => eitherOf(arms.map((arm) => arm?.[i] ?? column)) ?? column);
  }

  #select(select: Select): Columns {
    const structure = this.#structure;
    const ungrouped = this.#relationsOf(select);
    const relations = ungrouped.map(({ name, columns }) => ({
      name,
      columns: this.#addsNullRows(select) ? columns?.map((column) => ({ ...column, isNullable: true })) : columns,
    }));
    const scope = { ...this.#scopeOf(relations), ungrouped: this.#scopeOf(ungrouped) };
    const columns: ResolvedColumn[] = [];
    for (const { isStar, path, alias, expression } of select.items) {
      if (isStar) {
        const qualifier = path?.at(-1)?.value;
        const starred = relations.filter(({ name }) => qualifier === undefined || same(name, qualifier));
        if (starred.some((relation) => !relation.columns)) return undefined;
        columns.push(...starred.flatMap((relation) => relation.columns ?? []));
      } else {
        const column = expressionColumn(structure.tokensOf(expression), scope);
        columns.push({ ...column, name: (alias ?? path?.at(-1))?.value });
      }
    }
    return columns;
  }

  #scopeOf(relations: readonly Relation[]): Scope {
    return {
      syntax: this.#structure.syntax.name,
      column: (path) => findIn(relations, path),
      subquery: (tokens) => this.#subquery(tokens),
    };
  }

  /** The one column of a subquery in an expression. */
  #subquery(tokens: Tokens): ResolvedColumn | undefined {
    const arms = splitAt(tokens, 'union', 'intersect', 'except').map(([first, second]) => {
      const select = this.#structure.selects.find(({ start }) => start === first?.start || start === second?.start);
      return select && this.#select(select)?.[0];
    });
    return arms.every((arm) => arm !== undefined) ? eitherOf(arms) : undefined;
  }

  /** An aggregate over no rows, and a rollup, give NULL for columns that never hold it. */
  #addsNullRows({ groupBy, items, start, end }: Select): boolean {
    const structure = this.#structure;
    if (groupBy) return /\b(?:rollup|cube|grouping)\b/i.test(structure.textOf({ start, end }));
    return items.some(({ expression }) => {
      const words = structure.tokensOf(expression).map(({ text }) => text.toLowerCase());
      const own = words.includes('select') ? words.slice(0, words.indexOf('select')) : words;
      return !own.includes('over') && own.some((word, i) => AGGREGATE.test(word) && own[i + 1] === '(');
    });
  }
}
