/** A nested select's right to start. */
export interface Pass {
  /** Lets the next one start, unless a setting has changed since this one did. Gives whether it has let go. */
  handOn(): boolean;
  end(): void;
}

/**
 * Lets a call's nested selects through the interceptors one by one, each until its statement is queued. An interceptor
 * may change a setting for one select and change it back after, and no other may start in between.
 */
export class Turnstile {
  /** Counts the changes to the connection's settings. */
  readonly #settings: () => number;
  #last: Promise<void> | undefined;

  constructor(settings: () => number) {
    this.#settings = settings;
  }

  async enter(): Promise<Pass> {
    const ahead = this.#last;
    let end!: () => void;
    this.#last = new Promise((resolve) => {
      end = resolve;
    });
    await ahead;
    const settings = this.#settings();
    let hasLetGo = false;
    const handOn = (): boolean => {
      hasLetGo ||= this.#settings() === settings;
      if (hasLetGo) end();
      return hasLetGo;
    };
    return { handOn, end };
  }
}
