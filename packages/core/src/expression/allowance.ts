import { EvaluationFailure } from './failures.js';
import { toDouble } from './numbers.js';

const ALLOWANCE = 1_000_000;
let left = ALLOWANCE;

/** Starts an evaluation's count. Evaluation never waits, so one count serves them all. */
export function renewAllowance(): void {
  left = ALLOWANCE;
}

export function toCount(value: unknown): number {
  const count = value === null ? Number.NaN : toDouble(value);
  if (!Number.isInteger(count) || count < 0) throw new EvaluationFailure('a count is null, negative or not whole');
  return count;
}

/** Admits so many new elements or characters. The number may be a caller's, and must not fill the memory. */
export function allow(size: unknown): number {
  const count = toCount(size);
  if (count > left) throw new EvaluationFailure(`it would make more than ${ALLOWANCE} elements or characters`);
  left -= count;
  return count;
}
