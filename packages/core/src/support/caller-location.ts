import { fileURLToPath } from 'node:url';
import type { SourceLocation } from '../errors/tybatis-error.js';

/** Where the running call of `callee` was made. */
export function callerLocation(callee: (...args: never[]) => unknown): SourceLocation | undefined {
  const trace: { stack?: string } = {};
  Error.captureStackTrace(trace, callee);
  const [, file, line] = /^\s*at (?:.*? \()?(.+?):(\d+):\d+\)?$/m.exec(trace.stack ?? '') ?? [];
  return file ? { file: file.startsWith('file:') ? fileURLToPath(file) : file, line: Number(line) } : undefined;
}
