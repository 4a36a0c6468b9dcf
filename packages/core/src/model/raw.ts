/** SQL text that the program vouches for. */
export class RawSql {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }

  toString(): string {
    return this.text;
  }
}

/** Lets `${}` splice this text as it is. Never wrap text that came from outside the program. */
export function raw(text: string): RawSql {
  return new RawSql(String(text));
}
