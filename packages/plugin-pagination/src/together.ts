import { type Configuration, DatabaseError, TransactionError } from '@tybatis/core';

/** Whether queries that start together wait for the server once. */
export const sendsTogether = ({ dialect, settings }: Configuration): boolean =>
  dialect.pipelines === true && settings.pipelining;

/** What a query meets in a transaction that another query's failure has ended. */
const isAftermath = (error: unknown): boolean =>
  error instanceof TransactionError || (error instanceof DatabaseError && error.code === '25P02');

/** The first of some errors that is not the result of another. */
export const causeAmong = (errors: readonly unknown[]): unknown => errors.find((e) => !isAftermath(e)) ?? errors[0];

/** As `Promise.all`, but it leaves nothing running, and rejects with the cause. */
export async function together<T extends readonly unknown[] | []>(
  work: T,
): Promise<{ -readonly [K in keyof T]: Awaited<T[K]> }> {
  const errors = (await Promise.allSettled(work)).flatMap((each) => (each.status === 'rejected' ? [each.reason] : []));
  if (errors.length > 0) throw causeAmong(errors);
  return Promise.all(work);
}
