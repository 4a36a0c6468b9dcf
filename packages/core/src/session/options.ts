import { CALL_OPTIONS } from '../binding/options-after.js';
import type { IsolationLevel } from '../driver/connection.js';
import { ParameterError } from '../errors/usage-errors.js';
import type { CallOptions } from '../model/handlers.js';
import { checkBounds } from '../model/row-bounds.js';
import type { ExecutorType } from '../model/settings.js';
import { didYouMean } from '../support/did-you-mean.js';

interface CommonOptions {
  readonly executorType?: ExecutorType;
  /** The database's own default, if left out. */
  readonly isolation?: IsolationLevel;
  readonly readOnly?: boolean;
}

export interface SessionOptions extends CommonOptions {
  /** False by default: nothing is kept until `commit`. */
  readonly autoCommit?: boolean;
}

export interface TransactionOptions extends CommonOptions {
  /** Inside another transaction: a savepoint (the default), a part of it, or a transaction of its own. */
  readonly propagation?: 'NESTED' | 'REQUIRED' | 'REQUIRES_NEW';
  /** How many more times to run the callback after a deadlock or a serialization failure. None by default. */
  readonly retries?: number;
  /** Undoes the work even when the callback resolves, as for a test. Every transaction inside it is a savepoint. */
  readonly rollback?: boolean;
}

const WORDS: Readonly<Record<string, readonly unknown[]>> = {
  executorType: ['SIMPLE', 'REUSE', 'BATCH'],
  isolation: ['READ_UNCOMMITTED', 'READ_COMMITTED', 'REPEATABLE_READ', 'SERIALIZABLE'],
  propagation: ['NESTED', 'REQUIRED', 'REQUIRES_NEW'],
  readOnly: [true, false],
  autoCommit: [true, false],
  rollback: [true, false],
};
const NAMES = [...Object.keys(WORDS), 'retries'];

/** For callers without a compiler: a misspelt option must not silently mean a weaker transaction. */
export function checkOptions(options: SessionOptions | TransactionOptions): void {
  if (typeof options !== 'object') throw new ParameterError('Options go in an object, such as { autoCommit: true }.');
  for (const [name, value] of Object.entries(options)) {
    if (!NAMES.includes(name)) throw new ParameterError(`There is no option '${name}'.${didYouMean(name, NAMES)}`);
    const words = WORDS[name];
    if (value === undefined || (words ? words.includes(value) : Number.isInteger(value) && value >= 0)) continue;
    throw new ParameterError(`The option ${name} takes ${words ? `one of ${words.join(', ')}` : 'a whole number'}.`);
  }
}

/** A misspelt limit must not silently mean every row. */
export function checkCallOptions(options: CallOptions): void {
  if (typeof options !== 'object' || options === null || options instanceof AbortSignal) {
    throw new ParameterError(
      'After the parameter comes a RowBounds, or options such as { signal }. Put several values in one parameter object.',
    );
  }
  for (const name in options) {
    if (!CALL_OPTIONS.includes(name))
      throw new ParameterError(`There is no option '${name}'. There are: ${CALL_OPTIONS.join(', ')}.`);
  }
  checkBounds(options);
}
