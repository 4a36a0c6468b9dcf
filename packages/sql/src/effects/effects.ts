/** What a text may do when it runs. Whatever is not understood may do anything. */
export interface SqlEffects {
  /** It changes nothing: no table, sequence, lock or setting. */
  readonly isRead: boolean;
  /** A read whose answer depends on nothing but its values and the tables in `reads`. */
  readonly isPure: boolean;
  /** Another connection might answer otherwise, as for the last insert id. */
  readonly needsConnection: boolean;
  readonly reads: readonly string[];
  readonly writes: readonly string[];
  /** The tables that a comment in it declares with `@tables`. */
  readonly declared: readonly string[];
  /** The temporary tables that it makes, which only its connection sees. */
  readonly temporary: readonly string[];
  /** It may write tables that are not in `writes`. */
  readonly writesOthers: boolean;
  /** It may leave a lock, or a setting that changes what selects see, until its transaction or session ends. */
  readonly holds: boolean;
  /** It leaves such a setting on the connection, for whoever has that next. */
  readonly setsConnection: boolean;
  /** It may begin a transaction, or turn autocommit off. */
  readonly mayBegin: boolean;
  /** It may commit the transaction that it runs in. */
  readonly mayCommit: boolean;
  /** It is known to run inside a transaction just as it does outside one. */
  readonly fitsTransaction: boolean;
  /** If it fails outside a transaction, it has kept nothing. */
  readonly isAtomic: boolean;
}

/** What a statement does beyond reading. */
export type Effect = Partial<SqlEffects>;

export const CHANGING: Effect = { isPure: false };
export const OF_CONNECTION: Effect = { isPure: false, needsConnection: true };
/** It does something, but nothing that a select of a table could see. */
export const ACTS: Effect = { ...OF_CONNECTION, isRead: false };
export const HOLDS: Effect = { ...ACTS, holds: true };
export const SETS: Effect = { ...HOLDS, setsConnection: true };
export const UNKNOWN: Effect = { ...HOLDS, writesOthers: true };

const NOTHING: SqlEffects = {
  isRead: true,
  isPure: true,
  needsConnection: false,
  reads: [],
  writes: [],
  declared: [],
  temporary: [],
  writesOthers: false,
  holds: false,
  setsConnection: false,
  mayBegin: false,
  mayCommit: false,
  fitsTransaction: true,
  isAtomic: true,
};

/** The effects of all of these together. */
export function together(effects: readonly Effect[]): SqlEffects {
  const all: Record<string, boolean | readonly string[]> = { ...NOTHING };
  for (const effect of effects) {
    for (const [name, value] of Object.entries(effect)) {
      if (typeof value !== 'boolean') all[name] = [...new Set([...(all[name] as string[]), ...value])];
      else if (value !== NOTHING[name as keyof SqlEffects]) all[name] = value;
    }
  }
  return all as unknown as SqlEffects;
}
