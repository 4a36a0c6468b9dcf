import { type Awaitable, DatabaseError, isJoined } from '@tybatis/core';
import type { Call, Watched } from './call.js';
import { ModernSql, warnOfMemory } from './limits.js';
import { Parents } from './parents.js';
import { RankedParents } from './ranked-parents.js';
import { countingMap } from './result-maps.js';
import { runFor, serveTotal } from './serve.js';
import { countGroups, countRows } from './sql/count-rows.js';
import { limitRows, type Window } from './sql/limit-rows.js';
import { assignsVariables } from './sql/shape.js';
import { withoutLocks } from './sql/without-locks.js';
import { StarLabels } from './star-labels.js';
import { causeAmong } from './together.js';

export interface Slice {
  readonly items: unknown[];
  /** How many there were before any interceptor changed them. */
  readonly length: number;
}

/** The ways to read a part of a call's results, and to count them all. Neither waits for the other. */
export interface Pager {
  items(window: Window): Promise<Slice>;
  /** Undefined if the database cannot count them. */
  total(): Promise<number | undefined>;
  totalInMemory(): Promise<number>;
  /** The SQL may write, so nothing else may run beside it. */
  readonly runsAlone?: boolean;
}

const whole = ({ results, built }: Watched): Slice => ({ items: results, length: (built ?? results).length });

/** The list whose positions the pages go by. Results that were both dropped and replaced cannot be traced. */
function positioned({ results, built }: Watched): readonly unknown[] {
  if (!built || built.length === results.length) return results;
  const known = new Set(built);
  return results.every((each) => typeof each === 'object' && known.has(each)) ? built : results;
}

function slice(all: Watched, { offset, limit }: Window): Slice {
  const list = positioned(all);
  const part = list.slice(offset, offset + limit);
  const kept = new Set(part);
  return { items: list === all.results ? part : all.results.filter((each) => kept.has(each)), length: part.length };
}

/** SQL that may write runs once, whatever is asked of it. */
function inMemory(call: Call, cause: string): Pager {
  let running: Promise<Watched> | undefined;
  const all = async (): Promise<Watched> => {
    running ??= call.watch();
    const watched = await running;
    warnOfMemory(call, cause);
    return watched;
  };
  return {
    items: async (window) => slice(await all(), window),
    total: async () => undefined,
    totalInMemory: async () => positioned(await all()).length,
    runsAlone: true,
  };
}

function causeOf(call: Call, modern: ModernSql): string {
  if (modern.isMissing) return 'the server has no window functions';
  const isByCase = isJoined(call.resultMap) && call.resultMap.discriminator;
  return isByCase ? 'its result map has a discriminator' : 'the database cannot cut or count SQL of its form';
}

async function readAll(call: Call, window: Window, modern: ModernSql): Promise<Slice> {
  const refusesBounds = isJoined(call.resultMap) && call.configuration.settings.safeRowBoundsEnabled;
  const part = refusesBounds ? slice(await call.watch(), window) : whole(await call.watch(window));
  modern.remember();
  warnOfMemory(call, causeOf(call, modern));
  return part;
}

async function countAll(call: Call, modern: ModernSql): Promise<number> {
  const statement = withoutLocks(call).statement.derive({ resultMaps: [countingMap(call.resultMap)] });
  const { length } = await runFor(call, 'count', statement, (answer) => answer.length === 0);
  modern.remember();
  warnOfMemory(call, causeOf(call, modern));
  return length;
}

function flatPager(call: Call): Pager {
  const modern = new ModernSql(call);
  return {
    async items(window) {
      const limited = call.rewritten(limitRows(window));
      return limited ? whole(await limited.watch()) : readAll(call, window, modern);
    },
    async total() {
      const plain = call.rewritten(countRows);
      if (plain) return serveTotal(plain);
      const grouped = call.rewritten(countGroups);
      return grouped && modern.attempt(() => serveTotal(grouped));
    },
    totalInMemory: () => countAll(call, modern),
  };
}

/** MySQL may not find a label in a query whose columns were renamed. If the fault is the statement's own, it comes again. */
function unlessLabelIsLost(error: unknown): undefined {
  if (error instanceof DatabaseError && error.code === 'ER_BAD_FIELD_ERROR') return undefined;
  throw error;
}

async function joinedPager(call: Call, stars: StarLabels, mayRun: () => Awaitable<boolean>): Promise<Pager> {
  const modern = new ModernSql(call);
  // A search by ids can use indexes and builds only the page's rows, so it comes first.
  const parents = await Parents.of(call, modern, stars);
  const ordered = parents?.tieBroken() ?? call;
  let ranking: Promise<RankedParents | undefined> | undefined;
  const ranked = <T>(use: (parents: RankedParents) => Promise<T> | undefined): Promise<T | undefined> =>
    modern.attempt(async () => {
      ranking ??= RankedParents.of(ordered);
      const found = await ranking;
      return found && use(found)?.catch(unlessLabelIsLost);
    });
  return {
    async items(window) {
      const narrowed = await parents?.within(window);
      if (narrowed === null || !(await mayRun())) return { items: [], length: 0 };
      const page = await (narrowed ? narrowed.watch() : ranked((each) => each.within(window)?.watch()));
      return page ? whole(page) : readAll(ordered, window, modern);
    },
    async total() {
      if (parents) return serveTotal(parents.counter());
      return ranked((each) => serveTotal(each.counter()));
    },
    totalInMemory: () => countAll(call, modern),
  };
}

/** Pages by a guess at the columns of stars, and starts again if that proves wrong, before the statement itself has run. */
function guessingPager(call: Call): Pager {
  const stars = new StarLabels(call.configuration);
  const hopeful = joinedPager(call, stars, () => stars.wereRight());
  let sure: Promise<Pager> | undefined;
  const checked = async <T>(use: (pager: Pager) => Promise<T>): Promise<T> => {
    if (sure) return use(await sure);
    const attempt = hopeful.then(use);
    const errors: unknown[] = [];
    await attempt.catch((error: unknown) => errors.push(error));
    try {
      if (await stars.wereRight()) return attempt;
      stars.stopGuessing();
      sure ??= joinedPager(call, stars, () => true);
      return await use(await sure);
    } catch (error) {
      throw causeAmong([error, ...errors]);
    }
  };
  return {
    items: (window) => checked((pager) => pager.items(window)),
    total: () => checked((pager) => pager.total()),
    totalInMemory: () => checked((pager) => pager.totalInMemory()),
  };
}

export function pagerOf(call: Call): Pager {
  const { rendered } = call;
  if (!rendered) return inMemory(call, 'its SQL is not understood, or may do more than read');
  if (assignsVariables(rendered.sql)) return inMemory(call, 'it assigns user variables');
  return isJoined(call.resultMap) ? guessingPager(call) : flatPager(call);
}
