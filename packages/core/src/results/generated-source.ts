/** Code under construction. What is not code enters it only as a constant, by position, so no label can become code. */
export class GeneratedSource {
  readonly #constants: unknown[] = [];

  /** The name that stands for a value. */
  constant(value: unknown): string {
    return `c${this.#constants.push(value) - 1}`;
  }

  /** Runs statements that use the constants, and gives what they return. */
  evaluate<T>(statements: string): T {
    const names = this.#constants.map((_constant, i) => `c${i}`);
    return new Function(...names, `"use strict"; ${statements}`)(...this.#constants);
  }
}
