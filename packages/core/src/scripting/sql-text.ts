/** How many characters' worth of texts a configuration remembers. Past that, it starts again. */
const BUDGET = 2_000_000;
const COST_OF_A_STEP = 150;
/** A long `<foreach>` would use up the budget on steps that are seldom taken twice. */
const MAX_STEPS = 400;

/** A way to make one text from another. The same change always gives the same result. */
export interface Change {
  /** The characters that remembering its result keeps alive. */
  cost(result: string): number;
  apply(sql: string): string;
}

/**
 * SQL text that remembers what each change made of it. A rendering that takes the same branches as an earlier one
 * then joins and trims nothing, and ends with the very same string, whose hash the driver's cache already has.
 */
export class SqlText {
  readonly sql: string;
  readonly #memory: SqlMemory;
  readonly #steps: number;
  #change: Change | undefined;
  #result: SqlText | undefined;
  #others: Map<Change, SqlText> | undefined;
  #appending: Change | undefined;

  constructor(sql: string, memory: SqlMemory, steps: number) {
    this.sql = sql;
    this.#memory = memory;
    this.#steps = steps;
  }

  /** The change that writes this text after another. */
  get appending(): Change {
    this.#appending ??= appending(this.sql);
    return this.#appending;
  }

  with(change: Change): SqlText {
    return change === this.#change ? (this.#result as SqlText) : (this.#others?.get(change) ?? this.#make(change));
  }

  #make(change: Change): SqlText {
    const result = new SqlText(change.apply(this.sql), this.#memory, this.#steps + 1);
    if (this.#steps >= MAX_STEPS) return result;
    this.#memory.spend(COST_OF_A_STEP + change.cost(result.sql));
    if (this.#change) {
      this.#others ??= new Map();
      this.#others.set(change, result);
    } else {
      this.#change = change;
      this.#result = result;
    }
    return result;
  }
}

/** Where every text of a configuration starts. */
export class SqlMemory {
  empty = new SqlText('', this, 0);
  #spent = 0;

  spend(cost: number): void {
    this.#spent += cost;
    if (this.#spent <= BUDGET) return;
    this.empty = new SqlText('', this, 0);
    this.#spent = 0;
  }
}

/** Pieces are joined with a space, as in MyBatis. */
export function appending(piece: string): Change {
  return { cost: () => piece.length, apply: (sql) => (sql === '' ? piece : `${sql} ${piece}`) };
}

export function rewriting(apply: (sql: string) => string): Change {
  return { cost: ({ length }) => length, apply };
}
