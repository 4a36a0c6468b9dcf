import type { Token } from '@tybatis/sql';
import { arrayOfColumns, joinedArrays, withoutNulls } from './array-column.js';
import { castColumn, castParts } from './cast-column.js';
import { computed, eitherOf, mayBeNull, type ResolvedColumn, STORED_AS_READ } from './resolved-column.js';
import {
  bracketed,
  conjunctsOf,
  isQuery,
  nameOf,
  outermost,
  pathOf,
  shapeOf,
  splitAt,
  type Tokens,
  unwrapped,
  wordOf,
} from './token-lists.js';

export type { ResolvedColumn } from './resolved-column.js';
export { isName, nameOf } from './token-lists.js';

/** What the names and subqueries of an expression mean. */
export interface Scope {
  /** The name of the dialect's syntax. */
  readonly syntax: string;
  column(path: readonly string[]): ResolvedColumn | undefined;
  subquery(tokens: Tokens): ResolvedColumn | undefined;
  /** The same names as an aggregate sees them, before grouping adds NULLs. */
  readonly ungrouped?: Scope;
}

const NUMERIC = /^(?:sum|avg|total|abs|round|length|char_length|instr|ceil|ceiling|floor|julianday|unixepoch)$/;
const TEXTUAL = /^(?:lower|upper|[lr]?trim|replace|concat|concat_ws|group_concat|string_agg|printf|strftime|hex)$/;
const NEVER_NULL = /^(?:count|row_number|rank|dense_rank|exists)$/;
/** These give a value of their first argument, or NULL. */
const PICKING = /^(?:nullif|any_value|first_value|last_value|nth_value)$/;
const SPLITTING = /^(?:string_to_array|regexp_split_to_array|enum_range|parse_ident|tsvector_to_array)$/;
const CALL = /^\w+ \( \)(?: filter \( \))?(?: over (?:\( \)|\w+))?$/;
const NULL: ResolvedColumn = { ...computed(undefined), literals: [] };

/** The value of one of these. */
function chosenColumn(columns: readonly ResolvedColumn[], isNullable = true): ResolvedColumn {
  const { value, isMixed } = eitherOf(columns) ?? {};
  if (value?.labels || value?.items) return { ...computed(undefined, isNullable), value };
  const types = columns.filter((each) => each !== NULL).map((each) => each.value && STORED_AS_READ[each.value.type]);
  return computed(isMixed || types.includes(undefined) ? undefined : types[0], isNullable);
}

/** An aggregate's argument, as it is in the rows that pass the aggregate's filter. */
function aggregated(call: Tokens, scope: Scope): ResolvedColumn {
  const shape = shapeOf(call);
  const rows = (/ over /.test(shape) ? undefined : scope.ungrouped) ?? scope;
  const [inner = [], filter = []] = bracketed(call);
  const [argument = []] = splitAt(/^(?:distinct|all)$/.test(wordOf(inner[0])) ? inner.slice(1) : inner, 'order');
  const column = expressionColumn(argument, rows);
  const tested = conjunctsOf(/ filter /.test(shape) ? filter.slice(1) : [], scope.syntax)
    .map((condition) => (condition.slice(-3).map(wordOf).join(' ') === 'is not null' ? condition.slice(0, -3) : []))
    .filter(pathOf);
  const textOf = (tokens: Tokens): string => tokens.map(({ text }) => text).join(' ');
  if (tested.some((each) => textOf(each) === textOf(argument))) return { ...column, isNullable: false, sides: [] };
  const present = tested.flatMap((each) => expressionColumn(each, rows).sides);
  return { ...column, sides: column.sides.filter((side) => !present.includes(side)) };
}

function callColumn(call: Tokens, scope: Scope): ResolvedColumn {
  const name = wordOf(call[0]);
  if (NEVER_NULL.test(name)) return computed('integer', false);
  if (NUMERIC.test(name)) return computed('float');
  if (TEXTUAL.test(name)) return computed('text');
  if (name === 'array_agg') return { ...arrayOfColumns([aggregated(call, scope)]), isNullable: true };
  const [inner = []] = bracketed(call);
  if (name === 'array') return arrayOfColumns([scope.subquery(inner) ?? computed(undefined)]);
  const columns = splitAt(inner, ',').map((arg) => expressionColumn(arg, scope));
  const [first = NULL, second, third] = columns;
  // A third argument of string_to_array names a text that stands for NULL.
  if (SPLITTING.test(name) && !(name === 'string_to_array' && third))
    return { ...arrayOfColumns([computed('text', false)]), isNullable: true };
  if (name === 'array_remove') return second === NULL ? withoutNulls(first) : first;
  if (/^array_(?:append|prepend|cat)$/.test(name)) return joinedArrays(columns) ?? computed(undefined);
  if (/^(?:coalesce|ifnull)$/.test(name)) return chosenColumn(columns, columns.every(mayBeNull));
  if (/^(?:min|max)$/.test(name)) return chosenColumn(columns);
  if (PICKING.test(name)) return chosenColumn([first]);
  if (/^(?:lag|lead)$/.test(name)) return chosenColumn([first, third ?? NULL]);
  return /^i?if$/.test(name) ? chosenColumn(columns.slice(1)) : computed(undefined);
}

function caseColumn(tokens: Tokens, scope: Scope): ResolvedColumn {
  const results = splitAt(tokens.slice(1, -1), 'when').flatMap((arm) => splitAt(arm, 'then', 'else').slice(1));
  return chosenColumn(results.map((result) => expressionColumn(result, scope)));
}

function stringColumn({ text }: Token): ResolvedColumn {
  const literals = /^'[^\\]*'$/.test(text) ? [text.slice(1, -1).replaceAll("''", "'")] : undefined;
  return { ...computed(text[0] === "'" ? 'text' : undefined, false), literals };
}

function subqueryColumn(query: Tokens, scope: Scope): ResolvedColumn {
  const shape = shapeOf(query);
  const mayHaveNoRow = / (?:group|having|limit|offset|fetch|union|intersect|except) /.test(shape);
  if (/^select count \( \) from /.test(shape)) return computed('integer', mayHaveNoRow);
  return chosenColumn([scope.subquery(query) ?? computed(undefined)]);
}

function operationColumn(tokens: Tokens, scope: Scope): ResolvedColumn {
  const outer = outermost(tokens).map(wordOf);
  if (outer.some((text) => /^(?:case|[<>=!]+|->>?|is|in|like|and|or|between)$/.test(text))) return computed(undefined);
  if (outer.some((text) => /^[-+*/%]$/.test(text))) return computed('float');
  if (!outer.includes('||')) return computed(undefined);
  return joinedArrays(splitAt(tokens, '||').map((each) => expressionColumn(each, scope))) ?? computed('text');
}

/** An expression is nullable unless it is one of a few that never are. Its type serves where the database gives none. */
export function expressionColumn(expression: Tokens, scope: Scope): ResolvedColumn {
  const tokens = unwrapped(expression);
  const [first] = tokens;
  if (!first) return computed(undefined);
  const shape = shapeOf(tokens);
  if (shape === 'null') return NULL;
  if (tokens.length === 1 && first.kind === 'number') return computed('float', false);
  if (tokens.length === 1 && first.kind === 'string') return stringColumn(first);
  const path = pathOf(tokens);
  if (path) return scope.column(path.map(nameOf)) ?? computed(undefined, !/^(?:true|false)$/.test(shape));
  const cast = castParts(tokens);
  if (cast) return castColumn(expressionColumn(cast.operand, scope), cast.target, scope.syntax);
  if (CALL.test(shape)) return callColumn(tokens, scope);
  if (shape === 'case end') return caseColumn(tokens, scope);
  const [inner = []] = bracketed(tokens);
  if (shape === '( )' && isQuery(inner)) return subqueryColumn(inner, scope);
  if (shape === 'array [ ]' || shape === '[ ]') {
    const items = splitAt(inner, ',').filter((item) => item.length > 0);
    return arrayOfColumns(items.map((item) => expressionColumn(item, scope)));
  }
  if (
    shape.endsWith(' [ ]') &&
    bracketed(tokens)
      .at(-1)
      ?.some(({ text }) => text.startsWith(':') && text !== '::')
  ) {
    const sliced = tokens.slice(0, tokens.indexOf(outermost(tokens).at(-2) as Token));
    if (pathOf(sliced) || shapeOf(sliced) === '( )') return chosenColumn([expressionColumn(sliced, scope)]);
  }
  return operationColumn(tokens, scope);
}
