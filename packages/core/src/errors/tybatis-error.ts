/** A place in a mapper or configuration file. */
export interface SourceLocation {
  readonly file: string;
  readonly line: number;
}

export interface ErrorDetails {
  readonly cause?: unknown;
  readonly statementId?: string;
  readonly location?: SourceLocation;
  readonly mayHaveCommitted?: boolean;
}

/** The base of every error that Tybatis raises. Messages hold no parameter values and no passwords. */
export class TybatisError extends Error {
  /** Each of our errors spells its name out, since a minifier renames classes. */
  static override readonly name: string = 'TybatisError';
  statementId: string | undefined;
  file: string | undefined;
  line: number | undefined;
  /** Whether some of the call's or transaction's writes may have been kept. If not, it is safe to make them again. */
  mayHaveCommitted = false;
  #reason: string;

  constructor(reason: string, details: ErrorDetails = {}) {
    super(reason, details.cause === undefined ? undefined : { cause: details.cause });
    Object.defineProperty(this, 'name', { value: new.target.name, configurable: true, writable: true });
    this.#reason = reason;
    this.addContext(details);
  }

  /** The message without the statement and its place. */
  get reason(): string {
    return this.#reason;
  }

  /** Adds what an outer layer knows. What an inner layer said is more exact, so it stays. */
  addContext({
    statementId,
    location,
    hint,
    mayHaveCommitted,
  }: Omit<ErrorDetails, 'cause'> & { readonly hint?: string }): this {
    this.statementId ??= statementId;
    this.file ??= location?.file;
    this.line ??= location?.line;
    if (hint) this.#reason += ` ${hint}`;
    if (mayHaveCommitted && !this.mayHaveCommitted) {
      this.mayHaveCommitted = true;
      this.#reason += ' The outcome is unknown: writes may have been committed.';
    }

    const place = [this.statementId && `in ${this.statementId}`, this.file && `at ${this.file}:${this.line}`];
    const context = place.filter(Boolean).join(' ');
    const { stack = '', message: previous } = this;
    const frames = stack.indexOf('\n    at ', stack.indexOf(previous) + previous.length);
    this.message = context ? `${this.#reason} (${context})` : this.#reason;
    this.stack = `${this.name}: ${this.message}${frames === -1 ? '' : stack.slice(frames)}`;
    return this;
  }
}

/** `error` with `context` added, if it is ours. Errors from users' own code pass through as they are. */
export function withContext(error: unknown, context: Omit<ErrorDetails, 'cause'>): unknown {
  return error instanceof TybatisError ? error.addContext(context) : error;
}
