import type { Place } from './java/model.js';

/** `fault`: the input is wrong. `todo`: it is left to do by hand. `note`: it was converted in a way worth knowing. */
export type Severity = 'fault' | 'todo' | 'note';

export interface Finding extends Place {
  readonly severity: Severity;
  /** What it is listed under, such as "Method bodies". */
  readonly topic: string;
  readonly message: string;
}

/** What was converted, and what is left to do by hand. */
export class Report {
  readonly #findings = new Map<string, Finding>();
  readonly #counts = new Map<string, number>();

  /** Gives the message with its place, for the code that fails with it. */
  add(severity: Severity, topic: string, { file, line }: Place, message: string): string {
    const located = `${message} (${file}:${line})`;
    this.#findings.set(located, { severity, topic, file, line, message });
    return located;
  }

  /** `what` is a plural, such as "mappers". */
  count(what: string, more = 1): void {
    this.#counts.set(what, (this.#counts.get(what) ?? 0) + more);
  }

  get counts(): Record<string, number> {
    return Object.fromEntries(this.#counts);
  }

  get findings(): Finding[] {
    return [...this.#findings.values()].sort((a, b) =>
      a.file === b.file ? a.line - b.line : a.file < b.file ? -1 : 1,
    );
  }
}
