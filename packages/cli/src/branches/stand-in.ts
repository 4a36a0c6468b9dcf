export interface StandIn {
  readonly text: string;
  /** What the `${}` is taken to be, such as `a sort list`. */
  readonly meaning: string;
}

/** Marks the place of a `${}` that has no stand-in. */
export const SPLICED = '_spliced_';

const SORT_KEY = /\border\s+by\s+(?:[\w."`\s]+,\s*)*$/i;
const SORT_DIRECTION = /\border\s+by\s+(?:[\w."`\s]+,\s*)*[\w."`]+\s+$/i;
const ROW_COUNT = /\b(?:limit|offset|fetch\s+(?:first|next))\s+$|\blimit\s+[\d?]+\s*,\s*$/i;
const PATTERN = /\bi?like\s+'[^']*$/i;

/** Text for a `${}` between `before` and `after`, where its place leaves no doubt and no name has to be guessed. */
export function standInFor(before: string, after: string, isSelect: boolean): StandIn | undefined {
  const recent = before.slice(-300);
  if (PATTERN.test(recent)) return { text: 'x', meaning: 'part of a LIKE pattern' };
  if (/^[\w.($]/.test(after)) return undefined;
  if (ROW_COUNT.test(recent)) return { text: '1', meaning: 'a number' };
  if (SORT_KEY.test(recent)) {
    const isWhole = /^\s*(?:$|[,);]|\$\{|(?:asc|desc|nulls|limit|offset|fetch|for)\b)/i.test(after);
    return isWhole ? { text: isSelect ? '1' : 'null', meaning: 'a sort list' } : undefined;
  }
  return SORT_DIRECTION.test(recent) ? { text: '', meaning: 'a sort direction or nothing' } : undefined;
}
