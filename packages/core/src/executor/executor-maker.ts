import { Executor } from '../model/handlers.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import type { InterceptorChain } from '../plugin/interceptor-chain.js';
import type { SelectRunner } from '../results/nested-selects.js';
import type { TransactionMode } from '../transaction/transaction.js';
import { Batch } from './batch.js';
import type { ExecutorSetup } from './session-executor.js';
import { SessionExecutor } from './session-executor.js';
import type { Way, WaySteps } from './way.js';
import { wayOf } from './way.js';

const TARGETS = [Executor];

export type MakeExecutor = (
  mode: TransactionMode,
  isBatch: boolean,
  selectLater: SelectRunner['later'],
) => SessionExecutor;

/** Makes executors, inside their interceptors. A statement's way is put together when it is first taken. */
export function executorMaker(
  shared: Omit<ExecutorSetup, 'wayOf'>,
  steps: WaySteps,
  chain: InterceptorChain,
): MakeExecutor {
  const { regions } = shared.cacheRules;
  const outlet = { dialect: shared.dataSource.dialect, send: steps.sender.sendAndOutdate };

  function setupFor(isAlone: boolean, isBatch: boolean): ExecutorSetup {
    let ways = new WeakMap<MappedStatement, Way>();
    let generation = 0;
    const keptWayOf = (statement: MappedStatement): Way => {
      // Interceptors and caches may be added at any time.
      const current = chain.all.length + regions.generation;
      if (generation !== current) [ways, generation] = [new WeakMap(), current];
      const known = ways.get(statement);
      if (known) return known;
      const way = wayOf(statement, steps, { chain, hasCaches: !isAlone || !regions.isEmpty, isBatch });
      ways.set(statement, way);
      return way;
    };
    return { ...shared, wayOf: keptWayOf };
  }

  const [alone, session, batch] = [setupFor(true, false), setupFor(false, false), setupFor(false, true)];
  return (mode, isBatch, selectLater) => {
    const setup = isBatch ? batch : mode.isAlone ? alone : session;
    return new (chain.apply(TARGETS, SessionExecutor))(
      setup,
      mode,
      isBatch ? new Batch(outlet) : undefined,
      selectLater,
    );
  };
}
