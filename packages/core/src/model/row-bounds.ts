import { ParameterError } from '../errors/usage-errors.js';

export function checkBounds({ offset = 0, limit = Number.POSITIVE_INFINITY }: Partial<RowBounds>): void {
  const isCount = (value: number): boolean => Number.isSafeInteger(value) && value >= 0;
  if (isCount(offset) && (isCount(limit) || limit === Number.POSITIVE_INFINITY)) return;
  throw new ParameterError('An offset and a limit must be whole numbers, zero or more.');
}

/** Skips `offset` results and gives at most `limit`. Over a joined result map it counts parents, not rows. */
export class RowBounds {
  readonly offset: number;
  readonly limit: number;

  constructor(offset = 0, limit = Number.POSITIVE_INFINITY) {
    this.offset = offset;
    this.limit = limit;
    checkBounds(this);
  }
}
