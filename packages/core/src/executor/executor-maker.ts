import { Executor } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { InterceptorChain } from '../plugin/interceptor-chain.js';
import type { SelectRunner } from '../results/nested-selects.js';
import type { TransactionMode } from '../transaction/transaction-mode.js';
import { Batch } from './batch.js';
import type { ExecutorSetup } from './session-executor.js';
import { SessionExecutor } from './session-executor.js';
import type { Way, WaySteps } from './way.js';
import { wayOf } from './way.js';

const TARGETS = [Executor];

type Ways = WeakMap<MappedStatement, Way>;

export type MakeExecutor = (
  mode: TransactionMode,
  isBatch: boolean,
  selectLater: SelectRunner['later'],
) => SessionExecutor;

/** Makes executors, inside their interceptors. A statement's way is put together when it is first taken. */
export function executorMaker(
  shared: Omit<ExecutorSetup, 'wayOf' | 'newBatch'>,
  steps: WaySteps,
  chain: InterceptorChain,
): MakeExecutor {
  const { regions } = shared.cacheRules;
  const outlet = {
    dialect: shared.dataSource.dialect,
    send: steps.sender.sendAndOutdate,
    mayGather: steps.sender.mayGather,
  };
  // Interceptors and caches may be added at any time, and these are then made anew.
  let generation = -1;
  let Intercepted = SessionExecutor;
  let aloneWays: Ways;
  let sessionWays: Ways;
  let batchWays: Ways;
  let aloneBatchWays: Ways;

  function keepUp(): void {
    if (generation === chain.all.length + regions.generation) return;
    generation = chain.all.length + regions.generation;
    Intercepted = chain.apply(TARGETS, SessionExecutor);
    aloneWays = new WeakMap();
    sessionWays = new WeakMap();
    batchWays = new WeakMap();
    aloneBatchWays = new WeakMap();
  }

  const setup: ExecutorSetup = {
    ...shared,
    newBatch: () => new Batch(outlet),
    wayOf(statement, isAlone, isBatch) {
      keepUp();
      const ways = isBatch ? (isAlone ? aloneBatchWays : batchWays) : isAlone ? aloneWays : sessionWays;
      const known = ways.get(statement);
      if (known) return known;
      const way = wayOf(statement, steps, { chain, hasCaches: !isAlone || !regions.isEmpty, isBatch });
      ways.set(statement, way);
      return way;
    },
  };
  return (mode, isBatch, selectLater) => {
    keepUp();
    return new Intercepted(setup, mode, isBatch ? setup.newBatch() : undefined, selectLater);
  };
}
