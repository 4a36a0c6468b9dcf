import type { MappedStatement } from '@tybatis/core';
import type { Call, ResultMap } from './call.js';
import { type Cell, LABELS_MAP, TOTAL, TOTAL_MAP } from './result-maps.js';
import { withoutLocks } from './sql/without-locks.js';

type Purpose = 'count' | 'keys' | 'columns';

/** Runs `statement` on behalf of the call's own, and under its id, so that what chooses by id covers it. */
export async function runFor(
  call: Call,
  purpose: Purpose,
  statement: MappedStatement,
  fits: (answer: unknown[]) => boolean,
): Promise<readonly unknown[]> {
  const { origin } = call;
  const label = `${origin.id}_${purpose.toUpperCase()}`;
  const { results, built } = await call.watch({}, statement.derive({ id: origin.id, label, purpose, origin }));
  if (built) return built;
  if (fits(results)) return results;
  return call.refuse(
    `An interceptor answered ${label}, a query that paging needs, with something else. Let it proceed when the statement's purpose is '${purpose}'.`,
  );
}

/** The number in a list of one number, or of one row that holds only a number. */
export function wholeNumber(results: readonly unknown[]): number | undefined {
  const values = results.flatMap((result) => (result && typeof result === 'object' ? Object.values(result) : [result]));
  return values.length === 1 && /^\d+$/.test(String(values[0])) ? Number(values[0]) : undefined;
}

const isCell = (cell: unknown): cell is Cell => typeof cell === 'object' && !!cell && 'value' in cell && 'type' in cell;

function hasCells(answer: unknown[], { mappings }: ResultMap): boolean {
  const cellsOf = (row: unknown): unknown[] => mappings.map(({ column }) => Object(row)[column as string]);
  return answer.length > 0 && answer.every((row) => cellsOf(row).every((cell) => cell === null || isCell(cell)));
}

/** The rows of a query that helps to find a page. It takes no locks. */
export function serve(call: Call, purpose: Purpose, resultMap: ResultMap): Promise<readonly unknown[]> {
  const statement = withoutLocks(call).statement.derive({ resultMaps: [resultMap] });
  // An interceptor that answers with no results has emptied the list.
  const fits = (answer: unknown[]): boolean =>
    answer.length === 0 || (resultMap !== LABELS_MAP && hasCells(answer, resultMap));
  return runFor(call, purpose, statement, fits);
}

/** The number that a counting query gives. */
export async function serveTotal(call: Call): Promise<number> {
  const statement = withoutLocks(call).statement.derive({ resultMaps: [TOTAL_MAP] });
  // A row such as `{ id: 7 }` is one of the statement's own, and no count.
  const isBare = ([first, ...rest]: readonly unknown[]): boolean =>
    rest.length === 0 && /^\d+$/.test(typeof first === 'object' ? '' : String(first));
  const fits = (answer: unknown[]): boolean => answer.length === 0 || isBare(answer) || hasCells(answer, TOTAL_MAP);
  const rows = await runFor(call, 'count', statement, fits);
  return Number(isBare(rows) ? rows[0] : (Object(rows[0])[TOTAL]?.value ?? 0));
}
