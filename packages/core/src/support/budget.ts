import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';

/** A bound on something that a small file can multiply until memory runs out. */
export class Budget {
  #left: number;
  readonly #refusal: string;

  constructor(limit: number, refusal: string) {
    this.#left = limit;
    this.#refusal = refusal;
  }

  spend(amount: number, location?: SourceLocation): void {
    this.#left -= amount;
    if (this.#left < 0) throw new ConfigurationError(this.#refusal, { location });
  }
}
