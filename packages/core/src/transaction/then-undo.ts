import { TransactionError } from '../errors/usage-errors.js';
import type { Transaction } from './transaction.js';

/** Runs `work`, which must commit nothing, and then returns to a savepoint that was set before it. */
export async function thenUndo<T>(transaction: Transaction, savepoint: string, work: () => Promise<T>): Promise<T> {
  const result = await transaction.traces.withoutCommits(work);
  try {
    await transaction.command(`ROLLBACK TO SAVEPOINT ${savepoint}`);
  } catch (cause) {
    if (cause instanceof TransactionError) throw cause;
    throw new TransactionError(
      'The transaction had ended before it could roll back. If a statement committed, its writes are kept.',
      { cause, mayHaveCommitted: true },
    );
  }
  transaction.listener?.afterSavepointRollback();
  return result;
}
