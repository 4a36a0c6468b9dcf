import { ConfigurationError, type SourceLocation } from '@tybatis/core';

/** A document's text, which knows the line of each offset. Asking in rising order costs one pass in all. */
export class SourceText {
  #line = 0;
  #lineStart = 0;
  #lineEnd = 0;

  constructor(
    readonly text: string,
    readonly start: SourceLocation,
  ) {
    this.#enterLine(start.line, 0);
  }

  locate(offset: number): SourceLocation {
    if (offset < this.#lineStart) this.#enterLine(this.start.line, 0);
    while (offset > this.#lineEnd) this.#enterLine(this.#line + 1, this.#lineEnd + 1);
    return { file: this.start.file, line: this.#line };
  }

  /** `reason` must not quote text or attribute values, which may be passwords. */
  error(offset: number, reason: string): ConfigurationError {
    return new ConfigurationError(reason, { location: this.locate(offset) });
  }

  /** The offset just after the `closing` that ends the construct at `offset`. */
  skip(offset: number, opening: string, closing: string): number {
    const end = this.text.indexOf(closing, offset + opening.length);
    if (end < 0) throw this.error(offset, `'${opening}' is never closed. End it with '${closing}'.`);
    return end + closing.length;
  }

  #enterLine(line: number, start: number): void {
    const end = this.text.indexOf('\n', start);
    this.#line = line;
    this.#lineStart = start;
    this.#lineEnd = end < 0 ? Number.POSITIVE_INFINITY : end;
  }
}
