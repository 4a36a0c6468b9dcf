import { AbortError } from '../errors/database-errors.js';

/** The most statements that are in flight on one connection. */
export const WINDOW = 256;

/** Statements that were started together for one purpose. Once that has failed, the rest are not worth sending. */
export interface Company {
  readonly hasFailed: boolean;
}

/** What a statement fails with when another of its company has. The caller is given that one's error. */
export class NotSentError extends AbortError {
  static override readonly name: string = 'NotSentError';
  constructor() {
    super('The statement was left out, because another of the same call had failed.');
  }
}
