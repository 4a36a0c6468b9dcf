import type { Span, SqlStructure, Token } from '@tybatis/sql';
import { isName, nameOf, type ResolvedColumn } from './expression-column.js';
import { isNullSafe, isNullTested, withCasts } from './null-tests.js';
import type { SqlScopes } from './sql-scopes.js';
import type { ValueType } from './value-type.js';

/** What the SQL around a placeholder says of its value. */
export interface PlaceholderUse {
  readonly value?: ValueType;
  readonly acceptsNull?: boolean;
  /** The SQL asks whether it is NULL, so it may be, whatever its other uses are. */
  readonly isNullTest?: boolean;
}

const COMPARISON = /^(?:=|==|<>|!=|<=>|[<>]=?)$/;
const ARITHMETIC = /^[-+*/%]$/;
const TEXT: PlaceholderUse = { value: { type: 'text' } };
const NUMBER: PlaceholderUse = { value: { type: 'float' } };

/** The columns that expressions are written to, by the expression's span. */
function writtenColumns(structure: SqlStructure, scopes: SqlScopes): Map<string, ResolvedColumn | undefined> {
  const written = new Map<string, ResolvedColumn | undefined>();
  const note = (span: Span, column: ResolvedColumn | undefined): void => {
    written.set(`${span.start}-${span.end}`, column);
  };
  for (const write of structure.writes) {
    const own = 'assignments' in write ? (write.assignments ?? []) : [];
    const upserts = write.kind === 'insert' ? write.upserts.flatMap(({ assignments }) => assignments) : [];
    for (const { names, value } of [...own, ...upserts]) {
      const path = names.map((name) => name.value);
      note(value, scopes.columnAt(write.start, path));
    }
    if (write.kind !== 'insert') continue;
    const columns =
      write.columns?.names.map(({ value }) => scopes.columnAt(write.start, [value])) ??
      scopes.tableColumns(write.table);
    for (const term of write.query?.terms ?? []) {
      const selected = term.kind === 'select' ? [term.items.map(({ expression }) => expression)] : [];
      for (const row of term.kind === 'values' ? term.rows.map(({ items }) => items) : selected) {
        for (const [i, cell] of row.entries()) note(cell, columns?.[i]);
      }
    }
  }
  return written;
}

/** For each placeholder, in order. */
export function placeholderUses(structure: SqlStructure, scopes: SqlScopes): PlaceholderUse[] {
  const { tokens } = structure;
  const written = writtenColumns(structure, scopes);
  const word = (at: number): string => tokens[at]?.text.toLowerCase() ?? '';

  /** The type of the column or literal that starts at a token and goes on in a direction. */
  function operand(at: number, step: 1 | -1): ValueType | undefined {
    const path: string[] = [];
    for (let i = at; tokens[i] && isName(tokens[i] as Token); i += 2 * step) {
      path.push(nameOf(tokens[i] as Token));
      if (word(i + step) !== '.') break;
    }
    const token = tokens[at];
    if (token?.kind === 'number') return NUMBER.value;
    if (token?.text === ')' && /^(?:count|sum|avg|length)$/.test(word(openingOf(at) - 1))) return NUMBER.value;
    if (!token || path.length === 0) return undefined;
    return scopes.columnAt(token.start, step === 1 ? path : path.reverse())?.value;
  }

  function openingOf(at: number): number {
    let i = at - 1;
    for (let depth = 0; i >= 0 && (word(i) !== '(' || depth-- > 0); i--) if (word(i) === ')') depth++;
    return i;
  }

  const before = (keyword: number): ValueType | undefined =>
    operand(keyword - (word(keyword - 1) === 'not' ? 2 : 1), -1);

  function inList(at: number): PlaceholderUse {
    const opening = openingOf(at);
    const name = word(opening - 1);
    if (name === 'in') return { value: before(opening - 1) };
    if (/^(?:lower|upper|trim|concat)$/.test(name)) return TEXT;
    if (!/^(?:coalesce|ifnull)$/.test(name)) return {};
    return at === opening + 1 ? { value: operand(at + 2, 1), acceptsNull: true } : { value: operand(opening + 1, 1) };
  }

  function writtenTo(first: number, last: number): ResolvedColumn | undefined {
    const { start = 0, text = '' } = tokens[last] ?? {};
    return written.get(`${tokens[first]?.start}-${start + text.length}`);
  }

  function useAt(at: number): PlaceholderUse {
    if (isNullTested(word, at)) return { acceptsNull: true, isNullTest: true };
    const [first, last] = withCasts(word, at);
    const use = bareUseAt(at);
    return writtenTo(first, last)?.isNullable || isNullSafe(word, first, last) ? { ...use, acceptsNull: true } : use;
  }

  function bareUseAt(at: number): PlaceholderUse {
    const column = writtenTo(at, at);
    if (column) return { value: column.value, acceptsNull: column.isNullable };
    const [previous, next] = [word(at - 1), word(at + 1)];
    if (next === 'is') return { acceptsNull: true };
    if (next === '::') return {};
    if (/^(?:limit|offset)$/.test(previous) || (word(at - 3) === 'limit' && previous === ',')) return NUMBER;
    if (/^(?:i?like|glob|regexp)$/.test(previous) || previous === '||' || next === '||') return TEXT;
    if (ARITHMETIC.test(previous) || ARITHMETIC.test(next)) {
      const value = ARITHMETIC.test(previous) ? operand(at - 2, -1) : operand(at + 2, 1);
      return value && /^(?:integer|bigint|float|decimal)$/.test(value.type) ? { value } : {};
    }
    if (COMPARISON.test(previous)) return { value: operand(at - 2, -1) };
    if (COMPARISON.test(next)) return { value: operand(at + 2, 1) };
    if (previous === 'between') return { value: before(at - 1) };
    if (previous === 'and' && word(at - 3) === 'between') return { value: before(at - 3) };
    return /^[(,]$/.test(previous) && /^[),]$/.test(next) ? inList(at) : {};
  }

  return tokens.flatMap((token, at) => (token.kind === 'placeholder' ? useAt(at) : []));
}
