import type { CrudResult } from './measure-crud.js';
import { CONTENDERS, type ReadResult } from './measure-database.js';
import type { Figures } from './network/measure-network.js';

/** Markdown, as docs/speed.md has it. Nothing for no rows. */
function table(head: readonly string[], rows: readonly (readonly unknown[])[]): string {
  if (rows.length === 0) return '';
  return `${[head, head.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |\n`).join('')}\n`;
}

export function sharesTable(results: readonly (readonly [database: string, result: ReadResult])[]): string {
  return table(
    ['database', 'work', 'the limit', ...CONTENDERS],
    results.map(([database, { work, limit, shares }]) => [
      database,
      work,
      limit,
      ...CONTENDERS.map((name) => shares[name]?.toFixed(2) ?? '–'),
    ]),
  );
}

export function crudTable(results: ReadonlyMap<string, CrudResult>): string {
  return table(
    ['database', '`selectById`', 'search: wrapper', 'search: Drizzle', 'search: Kysely'],
    [...results].map(([database, { byKey, search }]) => [
      database,
      ...[byKey.crud, search.crud, search.Drizzle, search.Kysely].map((share) => share?.toFixed(2)),
    ]),
  );
}

export function turnsTable(results: ReadonlyMap<string, Figures>): string {
  const servers = [...results.values()];
  return table(
    ['work', ...[...results.keys()].flatMap((database) => [database, `${database}, off`])],
    [...(servers[0]?.keys() ?? [])].map((work) => [
      work,
      ...servers.flatMap((turns) => [turns.get(work)?.on, turns.get(work)?.off]),
    ]),
  );
}

export function timesTable(results: ReadonlyMap<string, Figures>): string {
  const names = ['Tybatis', 'Drizzle', 'Kysely'];
  return table(
    ['database', 'work', ...names],
    [...results].flatMap(([database, times]) =>
      [...times].map(([work, ms]) => [database, work, ...names.map((name) => ms[name]?.toFixed(2))]),
    ),
  );
}

export function ratiosTable(ratios: ReadonlyMap<string, number>): string {
  return table(
    ['measure', 'ratio'],
    [...ratios].map(([what, ratio]) => [what, ratio.toFixed(2)]),
  );
}
