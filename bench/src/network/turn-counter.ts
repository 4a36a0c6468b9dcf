import { setImmediate, setTimeout } from 'node:timers/promises';
import { type Relay, startRelay } from './relay.js';

const QUIET_MS = 4;
/** How long a connection is given to begin its answer. Some requests have none. */
const PATIENCE_MS = 200;

export interface TurnCounter extends Relay {
  /** How often `work` waits for the server. Waits that overlap, on any connections, are one. */
  count(work: () => Promise<unknown>): Promise<number>;
}

/**
 * While it counts, it keeps back every answer until both sides have fallen silent. The client has then sent all that it
 * can without an answer, and that is a turn.
 */
export async function startTurnCounter(target: string): Promise<TurnCounter> {
  let held: (() => void)[] | undefined;
  let [requests, answers] = [0, 0];
  const unanswered = new Set<object>();
  const relay = await startRelay(target, {
    onRequest(connection) {
      requests++;
      unanswered.add(connection);
    },
    onAnswer(deliver, connection) {
      unanswered.delete(connection);
      answers++;
      if (held) held.push(deliver);
      else deliver();
    },
  });

  async function silence(): Promise<void> {
    const deadline = performance.now() + PATIENCE_MS;
    for (let seen = -1; seen !== requests + answers || (unanswered.size > 0 && performance.now() < deadline); ) {
      seen = requests + answers;
      await setTimeout(QUIET_MS);
      // Timers run before sockets are read.
      await setImmediate();
    }
    unanswered.clear();
  }

  async function count(work: () => Promise<unknown>): Promise<number> {
    held = [];
    let [turns, answered, isDone] = [0, requests, false];
    const finish = (): void => {
      isDone = true;
    };
    const result = work();
    result.then(finish, finish);
    while (!isDone) {
      await silence();
      if (isDone || held.length === 0) continue;
      // The late rest of an answer is no new turn.
      if (requests > answered) turns++;
      answered = requests;
      for (const deliver of held.splice(0)) deliver();
    }
    for (const deliver of held) deliver();
    held = undefined;
    await result;
    return turns;
  }

  return { ...relay, count };
}
