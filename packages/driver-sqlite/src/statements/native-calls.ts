import type { NativeStatement, RunResult } from '../clients/client.js';
import { bindValue, bindValues, type DateFormat } from './bind-value.js';

/** Binds the values, which start at `offset` among those of the whole text, and runs the statement. */
type NativeCall<T> = (statement: NativeStatement, values: readonly unknown[], offset: number, dates: DateFormat) => T;

export interface NativeCalls {
  readonly all: NativeCall<unknown[][]>;
  readonly get: NativeCall<unknown[] | undefined>;
  readonly run: NativeCall<RunResult>;
}

const MOST_WRITTEN_OUT = 32;
const byCount: NativeCalls[] = [];

const SPREADING: NativeCalls = {
  all: (statement, ...binding) => statement.all(...bindValues(...binding)),
  get: (statement, ...binding) => statement.get(...bindValues(...binding)),
  run: (statement, ...binding) => statement.run(...bindValues(...binding)),
};

/** V8 calls native code directly only where the arguments are written out. A spread costs a twentieth of a read by key. */
export function nativeCalls(count: number): NativeCalls {
  if (count > MOST_WRITTEN_OUT) return SPREADING;
  byCount[count] ??= writtenOut(count);
  return byCount[count];
}

function writtenOut(count: number): NativeCalls {
  const args = Array.from({ length: count }, (_, i) => `bind(values[${i}], offset + ${i}, dates)`).join(', ');
  const methods = Object.keys(SPREADING).map(
    (name) => `${name}: (statement, values, offset, dates) => statement.${name}(${args})`,
  );
  try {
    return new Function('bind', `return { ${methods.join(', ')} };`)(bindValue);
  } catch (error) {
    // Where code generation from strings is forbidden.
    if (error instanceof EvalError) return SPREADING;
    throw error;
  }
}
