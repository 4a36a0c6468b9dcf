import type { SqlEffects } from '@tybatis/sql';

/** Tells what a text may read, write, lock and set. Caches, cursors and replicas all go by it. */
export type EffectsOf = (sql: string) => SqlEffects;
