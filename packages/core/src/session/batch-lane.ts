import { ClosedError } from '../errors/usage-errors.js';
import type { SessionExecutor } from '../executor/session-executor.js';
import type { MappedStatement } from '../model/mapped-statement.js';
import { abortError } from '../pool/interruption.js';
import { type Awaitable, promised } from '../support/awaitable.js';
import type { Lane, Lease, Work } from './lane.js';
import { Turns } from './turns.js';

/** The calls within one turn of another lane, which would otherwise wait for that turn to end. */
class BatchLane implements Lane {
  readonly #turns: Turns;
  #isOver = false;

  constructor(executor: SessionExecutor) {
    this.#turns = new Turns(executor, true);
  }

  get mayWait(): boolean {
    return !this.#turns.isIdle;
  }

  run<T>(work: Work<T>, signal?: AbortSignal, select?: MappedStatement): Awaitable<T> {
    if (this.#isOver) throw new ClosedError('The batch has ended. Await its calls inside the callback.');
    return this.#turns.call(work, signal, select);
  }

  lease(): Lease {
    return { run: (work) => this.run(work), end() {} };
  }

  pinned(): Lane {
    return this;
  }

  /** Takes no more calls, and waits for those under way. */
  end(): Awaitable<void> {
    this.#isOver = true;
    return this.#turns.afterAll(() => undefined);
  }
}

/** Takes the next turn of `outer` now, and in it gives `work` a lane whose calls are one batch and one unit. */
export function runInBatch<T>(outer: Lane, work: (lane: Lane) => Promise<T>, signal?: AbortSignal): Promise<T> {
  const inTurn: Work<T> = (executor) => {
    if (signal?.aborted) throw abortError(signal);
    return executor.inBatch(async () => {
      const lane = new BatchLane(executor);
      try {
        return await work(lane);
      } finally {
        await lane.end();
      }
    });
  };
  return promised(() => outer.run(inTurn, signal));
}
