import type { TimeZone } from '@tybatis/core';

const WEEK = 7 * 86_400;
/** In seconds since 1970: where the widest TIMESTAMP, MariaDB's, ends. */
export const LAST_SECOND = 2 ** 32;

const known = new WeakMap<TimeZone, number[]>();

export function offsetText(milliseconds: number): string {
  return `${milliseconds < 0 ? '-' : '+'}${new Date(Math.abs(milliseconds)).toISOString().slice(11, 16)}`;
}

/** The seconds since 1970 at which the zone's offset changes. */
export function offsetChanges(zone: TimeZone): number[] {
  let changes = known.get(zone);
  if (changes) return changes;
  changes = [];
  const offsetAt = (second: number): number => zone.offsetAt(new Date(second * 1000));
  for (let second = 0, offset = offsetAt(0); second < LAST_SECOND; second += WEEK) {
    if (offsetAt(second + WEEK) === offset) continue;
    let [low, high] = [second, second + WEEK];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (offsetAt(middle) === offset) low = middle;
      else high = middle;
    }
    changes.push(high);
    offset = offsetAt(second + WEEK);
  }
  known.set(zone, changes);
  return changes;
}

/** A TIMESTAMP's text at the session's offset, as the zone's clock showed it. An hour that came twice keeps its offset. */
export function inZone(text: string, offset: string, zone: TimeZone): string {
  const moment = zone.parse(text.slice(0, 19) + offset);
  if (!moment) return text;
  const clock = zone.format(moment);
  const isClear = zone.parse(clock)?.getTime() === moment.getTime();
  return clock + text.slice(19) + (isClear ? '' : offsetText(zone.offsetAt(moment)));
}
