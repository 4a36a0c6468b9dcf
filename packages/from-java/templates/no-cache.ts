import type { Cache } from '@tybatis/core';

/** Stands for a cache that was written in Java. It keeps nothing, so every select reads the database. */
export class NoCache implements Cache {
  get(): undefined {
    return undefined;
  }

  put(): void {}
}
