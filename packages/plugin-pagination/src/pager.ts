import { isJoined } from '@tybatis/core';
import type { Call } from './call.js';
import { ifUnderstood } from './if-understood.js';
import { Parents } from './parents.js';
import { type Cells, countingMap, serving, TOTAL, TOTAL_MAP } from './result-maps.js';
import { countRows } from './sql/count-rows.js';
import { limitRows, type Window } from './sql/limit-rows.js';
import { withoutLocks } from './sql/without-locks.js';

/** The ways to read a part of a call's results, and to count them all. */
export interface Pager {
  items(window: Window): Promise<unknown[]>;
  total(): Promise<number>;
}

const slice = (all: unknown[], { offset, limit }: Window): unknown[] => all.slice(offset, offset + limit);

/** SQL that may write runs once, whatever is asked of it. */
function inMemory(call: Call): Pager {
  let running: Promise<unknown[]> | undefined;
  const all = (): Promise<unknown[]> => {
    running ??= Promise.resolve(call.run());
    return running;
  };
  return { items: async (window) => slice(await all(), window), total: async () => (await all()).length };
}

async function countResults(call: Call): Promise<number> {
  const { statement } = withoutLocks(call);
  return (await call.run({}, statement.derive(serving(statement, '_COUNT', countingMap(call.resultMap))))).length;
}

export async function pagerOf(call: Call): Promise<Pager> {
  if (!call.rendered) return inMemory(call);
  const joined = isJoined(call.resultMap);
  const parents = joined ? await Parents.of(call) : undefined;
  return {
    async items(window) {
      const narrowed = joined ? await parents?.within(window) : call.rewritten(limitRows(window));
      if (narrowed !== undefined) return narrowed ? narrowed.run() : [];
      const refusesBounds = joined && call.configuration.settings.safeRowBoundsEnabled;
      return refusesBounds ? slice(await call.run(), window) : call.run(window);
    },
    async total() {
      const counter = joined
        ? parents?.counter()
        : withoutLocks(call).rewritten(countRows, serving(call.statement, '_COUNT', TOTAL_MAP));
      const rows = counter && (await ifUnderstood(() => counter.run()));
      if (!rows) return countResults(call);
      const [row] = rows as (Cells | null)[];
      return Number(row?.[TOTAL]?.value ?? 0);
    },
  };
}
