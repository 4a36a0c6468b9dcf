import { type Company, NotSentError } from '../model/company.js';
import type { CallOptions } from '../model/handlers.js';
import type { Pass } from './turnstile.js';

/** Under this key a nested select's options hold its `Load`, so that it passes through interceptors. */
export const LOAD = Symbol('tybatis.load');

export function loadOf(options: CallOptions): Load | undefined {
  return (options as { readonly [LOAD]?: Load })[LOAD];
}

/** The nested selects that one select's results ask for. */
export class Level implements Company {
  /** The load of that select. The caller's own has none. */
  readonly above: Load | undefined;
  /**
   * False below an interceptor that dropped the options, since nothing then tells a cycle from a neighbour, and below
   * a select that keeps its pass, since its neighbours wait for it. Such a level runs in turn, and waits for no other.
   */
  readonly isTraced: boolean;
  failure: { readonly error: unknown } | undefined;
  readonly #call: { mayHaveFailed: boolean };

  constructor(above: Load | undefined, isOutermost: boolean) {
    this.above = above;
    this.isTraced = above ? (above.pass?.handOn() ?? true) && above.level.isTraced : isOutermost;
    this.#call = above ? above.level.#call : { mayHaveFailed: false };
  }

  get hasFailed(): boolean {
    if (!this.#call.mayHaveFailed) return false;
    let level: Level | undefined = this;
    while (level && !level.failure) level = level.above?.level;
    return level !== undefined;
  }

  /** Keeps the earliest cause. In a transaction, later failures may be only its consequences. */
  readonly fail = (error: unknown): void => {
    this.#call.mayHaveFailed = true;
    if (!this.failure || this.failure.error instanceof NotSentError) this.failure = { error };
  };
}

/** A nested select that is running. */
export class Load {
  /** The level that started it. */
  readonly level: Level;
  readonly pass: Pass | undefined;
  readonly results: Promise<readonly unknown[]>;
  /** The properties that want it and cannot wait for it, because it waits for them. */
  readonly cycles: ((results: readonly unknown[]) => void)[] = [];
  readonly #awaitedBy: Load[];

  constructor(level: Level, pass: Pass | undefined, run: (load: Load) => Promise<readonly unknown[]>) {
    this.level = level;
    this.pass = pass;
    this.#awaitedBy = level.above ? [level.above] : [];
    this.results = run(this);
  }

  /** Notes that a level waits for it. Gives false if that wait would never end. */
  joinedBy({ above, isTraced }: Level): boolean {
    if (!isTraced || !above) return isTraced;
    const waiting = new Set([above]);
    for (const load of waiting) {
      if (load === this) return false;
      for (const other of load.#awaitedBy) waiting.add(other);
    }
    this.#awaitedBy.push(above);
    return true;
  }
}
