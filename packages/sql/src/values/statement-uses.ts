import type {
  Assignment,
  Insert,
  Name,
  Query,
  Select,
  Source,
  Span,
  TableReference,
  With,
  Write,
} from '../structure/nodes.js';
import type { SqlStructure } from '../structure/sql-structure.js';
import { type ColumnScope, OPAQUE, placeOf, type Relation } from './column-scope.js';
import { ExpressionUses } from './expression-uses.js';
import { TokenRanges } from './token-ranges.js';
import { anyOf, OTHER, UNKNOWN, type ValueUse } from './value-use.js';

type Scope = ColumnScope | undefined;

/** Walks the clauses of statements, and tells each expression where its result goes. */
export class StatementUses {
  readonly #structure: SqlStructure;
  readonly #ranges: TokenRanges;
  readonly #expressions: ExpressionUses;
  /** By offset. A subquery is read again without the WITH around it, so only these are surely tables. */
  readonly #tables: ReadonlyMap<number, TableReference>;

  constructor(structure: SqlStructure) {
    this.#structure = structure;
    this.#ranges = new TokenRanges(structure);
    this.#expressions = new ExpressionUses(structure, this.#ranges, (...args) => this.#query(...args));
    this.#tables = new Map(structure.tables.map((table) => [table.start, table]));
  }

  read(): ValueUse[] {
    const { statements, tokens } = this.#structure;
    for (const statement of statements) this.#statement(statement, OTHER, undefined);
    // The structure has no span for the LIMIT of a write.
    for (const [at, { kind }] of tokens.entries())
      if (kind === 'placeholder' && this.#ranges.word(at - 1) === 'LIMIT')
        this.#expressions.read([at, at + 1], [OTHER], undefined);
    return this.#expressions.uses;
  }

  #read(span: Span | undefined, use: ValueUse, scope: Scope): void {
    if (span) this.#expressions.read(this.#ranges.of(span), [use], scope);
  }

  #statement(statement: Query | Write, output: ValueUse, outer: Scope): void {
    if (statement.kind === 'query') this.#query(statement, [output], outer);
    else this.#write(statement, output, outer);
  }

  #with(clause: With | undefined, outer: Scope): void {
    for (const { body } of clause?.queries ?? []) this.#statement(body, UNKNOWN, outer);
  }

  #query(query: Query, outputs: readonly ValueUse[], outer: Scope): void {
    const ranges = this.#ranges;
    this.#with(query.with, outer);
    // The rows after EXCEPT or INTERSECT only choose among the others.
    const chooser = ranges
      .outermost(ranges.of(query.body))
      .find((at) => /^(?:EXCEPT|INTERSECT)$/.test(ranges.word(at)));
    let ordered: Scope;
    for (const term of query.terms) {
      const uses = chooser !== undefined && ranges.of(term)[0] > chooser ? [UNKNOWN] : outputs;
      if (term.kind === 'query') this.#query(term, uses, outer);
      else if (term.kind === 'select') ordered = this.#select(term, uses, outer);
      else if (term.kind === 'values') for (const { items } of term.rows) this.#row(items, uses, outer);
    }
    this.#read(query.orderBy?.body, OTHER, query.terms.length === 1 ? ordered : undefined);
    this.#read(query.limit, OTHER, undefined);
  }

  #row(items: readonly Span[], outputs: readonly ValueUse[], scope: Scope): void {
    for (const [i, item] of items.entries())
      this.#read(item, items.length === outputs.length ? (outputs[i] as ValueUse) : anyOf(outputs), scope);
  }

  #select(select: Select, outputs: readonly ValueUse[], outer: Scope): ColumnScope {
    const { items } = select;
    const scope = this.#sources(select.from ? [select.from] : [], outer);
    const labels = items.flatMap(({ alias, path }) => (alias && alias.value !== path?.at(-1)?.value ? alias : []));
    const labelled = { ...scope, labels };
    // A star stands for any number of columns, so an item is counted from the end that has none.
    const isWide = ({ expression }: Select['items'][number]): boolean =>
      this.#ranges.word(this.#ranges.of(expression)[1] - 1) === '*';
    const [first, last] = [items.findIndex(isWide), items.findLastIndex(isWide)];
    if (first < 0)
      this.#row(
        items.map(({ expression }) => expression),
        outputs,
        scope,
      );
    else
      for (const [i, { expression }] of items.entries()) {
        const use = i < first ? outputs[i] : i > last ? outputs.at(i - items.length) : undefined;
        this.#read(expression, use ?? anyOf(outputs), scope);
      }
    this.#read(select.where?.body, OTHER, this.#structure.syntax.name === 'sqlite' ? labelled : scope);
    for (const clause of [select.groupBy, select.having, select.window]) this.#read(clause?.body, OTHER, labelled);
    return labelled;
  }

  /** What some sources show to their statement, and all their parts. */
  #flatten(sources: readonly Source[]): { relations: Relation[]; parts: Source[] } {
    const relations: Relation[] = [];
    const parts = [...sources];
    for (const part of parts) {
      if (part.kind === 'join') parts.push(part.left, part.right);
      else if (part.kind === 'group' && !part.alias) parts.push(part.source);
      else {
        const table = part.kind === 'table' && !part.renamesColumns ? this.#tables.get(part.start) : undefined;
        relations.push({ name: part.alias ?? ('name' in part ? part.name : undefined), table });
      }
    }
    return { relations, parts };
  }

  #sources(sources: readonly Source[], outer: Scope): ColumnScope {
    const { relations, parts } = this.#flatten(sources);
    const scope = { relations, outer };
    for (const part of parts) {
      if (part.kind === 'join') this.#read(part.on?.body, OTHER, scope);
      else if (part.kind === 'group' && part.alias) this.#sources([part.source], scope);
      else if (part.kind === 'derived' && part.query)
        this.#query(part.query, [UNKNOWN], this.#ranges.word(this.#ranges.of(part)[0]) === 'LATERAL' ? scope : outer);
    }
    return scope;
  }

  #write(write: Write, output: ValueUse, outer: Scope): void {
    this.#with(write.with, outer);
    let scope: Scope;
    if (write.kind === 'insert') scope = this.#insert(write, outer);
    else if (write.kind === 'update' || write.kind === 'delete') {
      scope = this.#sources(write.sources, outer);
      if (write.kind === 'update')
        this.#assign(write.assignments, this.#flatten(write.sources.slice(0, 1)).relations, scope);
      this.#read(write.where?.body, OTHER, scope);
    }
    this.#read(write.returning?.body, output, scope);
  }

  #insert({ table, columns, query, assignments, upserts }: Insert, outer: Scope): ColumnScope {
    const ranges = this.#ranges;
    const scope = this.#sources([table], outer);
    const written = (column: Name | undefined): ValueUse => ({
      role: 'written',
      table: this.#tables.get(table.start),
      column,
      // PostgreSQL can write a field or an element of a column.
      isDirect: column !== undefined && /^[,)]$/.test(ranges.word(ranges.of(column)[1])),
    });
    if (query) this.#query(query, columns?.names.map(written) ?? [written(undefined)], outer);
    this.#assign(assignments ?? [], scope.relations, scope);

    // MySQL's upsert sees the tables of the SELECT too, and the others see the new row as `excluded`.
    const beside: Relation[] = [];
    if (this.#structure.syntax.name !== 'mysql')
      beside.push({
        name: { ...table.name, value: 'excluded', isQuoted: false },
        table: this.#tables.get(table.start),
      });
    else if (query?.terms.some(({ kind }) => kind !== 'values')) beside.push(OPAQUE);
    const inUpsert = { relations: [...scope.relations, ...beside], outer };
    for (const upsert of upserts) {
      this.#assign(upsert.assignments, scope.relations, inUpsert);
      this.#read(upsert.where?.body, OTHER, inUpsert);
    }
    return scope;
  }

  #assign(assignments: readonly Assignment[], relations: readonly Relation[], scope: Scope): void {
    const ranges = this.#ranges;
    const { syntax } = this.#structure;
    const targets = { relations: relations.filter(({ table }) => table), outer: undefined };
    for (const { target, value } of assignments) {
      const whole = ranges.of(target);
      const uses = (ranges.items(whole) ?? [whole]).map(([from, to]): ValueUse => {
        const path = ranges.path(from);
        // In PostgreSQL, `a.b` is a field of the column a.
        const names = syntax.name === 'postgres' ? path.names.slice(0, 1) : path.names;
        const place = placeOf(names, targets, syntax);
        const isWhole = path.to === to && names.length === path.names.length;
        return { role: 'written', ...place, isDirect: isWhole && place.column !== undefined };
      });
      this.#expressions.read(ranges.of(value), uses, scope);
    }
  }
}
