import { randomInt, randomUUID } from 'node:crypto';
import { WORKERS } from './defaults.js';

/** The layout and the epoch of the ids that MyBatis-Plus assigns, so that both can write to one table. */
const EPOCH = 1_288_834_974_657;
const PER_MILLISECOND = 4096;

const randomWorker = randomInt(WORKERS);
let moment = 0;
let sequence = 0;

/** 41 bits of time, 10 of the worker, and 12 of a count. It only grows, even if the clock goes back. */
export function snowflake(worker = randomWorker): bigint {
  const now = Date.now() - EPOCH;
  if (now > moment) [moment, sequence] = [now, 0];
  else if (++sequence === PER_MILLISECOND) [moment, sequence] = [moment + 1, 0];
  return (BigInt(moment) << 22n) | BigInt(worker * PER_MILLISECOND + sequence);
}

export function compactUuid(): string {
  return randomUUID().replaceAll('-', '');
}
