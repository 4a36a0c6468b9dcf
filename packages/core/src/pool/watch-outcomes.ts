import type { Outcomes, Statement } from '../driver/connection.js';
import { interruptible } from './interruption.js';
import type { ServerConnection } from './server-connection.js';

/** In seconds: how long a statement that no longer counts may run on. */
const GRACE = { timeout: 0.1 };

async function throwing(outcome: Outcomes[number]): Outcomes[number] {
  const result = await outcome;
  if (result instanceof Error) throw result;
  return result;
}

/**
 * Gives statements that were sent together their timeouts and signals. The server runs one at a time, so each is timed
 * from the end of the one before. A cancel may hit a neighbour, so nothing counts behind one that was stopped.
 */
export function watchOutcomes(
  connection: ServerConnection,
  statements: readonly Statement[],
  outcomes: Outcomes,
  isRead: (statement: Statement) => boolean,
): Outcomes {
  let hasFailed = false;
  async function watch(statement: Statement, outcome: Outcomes[number], before: unknown): Outcomes[number] {
    await before;
    let result: Awaited<Outcomes[number]>;
    if (!hasFailed) {
      const isVoidOnceStopped = (): boolean => outcomes.length > 1 || isRead(statement);
      result = await (statement.timeout === undefined && statement.signal === undefined
        ? outcome
        : interruptible(connection, statement, () => throwing(outcome), isVoidOnceStopped).catch((error) => error));
      hasFailed = result instanceof Error;
    }
    if (hasFailed)
      await interruptible(
        connection,
        GRACE,
        () => outcome,
        () => false,
      );
    return result;
  }
  let last: Outcomes[number] | undefined;
  return outcomes.map((outcome, i) => {
    last = watch(statements[i] as Statement, outcome, last);
    return last;
  });
}
