import { ConfigurationError } from '../errors/usage-errors.js';

const OFFSET = /^(?:UTC|GMT)?([+-])(\d\d?)(?::?(\d\d))?(?::?(\d\d))?$/;
const TIMESTAMP =
  /^(\d{4,6})-(\d\d)-(\d\d)(?:[ T](\d\d):(\d\d)(?::(\d\d)(?:\.(\d+))?)?)? ?(Z|[+-]\d\d(?::?\d\d){0,2})?( BC)?$/;
const DAY = 86_400_000;

function parseOffset(text: string): number | undefined {
  if (/^(Z|UTC|GMT)$/i.test(text)) return 0;
  const [, sign, hours, minutes = 0, seconds = 0] = OFFSET.exec(text) ?? [];
  if (!sign) return undefined;
  return (sign === '-' ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

function offsetsOf(name: string): (instant: number) => number {
  const fixed = parseOffset(name);
  if (fixed !== undefined) return () => fixed;
  try {
    const format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
    return (instant) => parseOffset(format.format(instant).split(' ').at(-1) ?? '') ?? 0;
  } catch (cause) {
    throw new ConfigurationError(`'${name}' is not a time zone. Use a name such as Europe/Paris, or +02:00.`, {
      cause,
    });
  }
}

/** Reads and writes timestamps that carry no zone, whatever the zone of the process. */
export class TimeZone {
  readonly name: string;
  readonly #offsetAt: (instant: number) => number;

  constructor(name = 'UTC') {
    this.name = name;
    this.#offsetAt = offsetsOf(name);
  }

  /** Milliseconds ahead of UTC at that moment. */
  offsetAt(date: Date): number {
    return this.#offsetAt(date.getTime());
  }

  /** The wall clock, as `2024-02-29 13:05:00`, with milliseconds when there are any. */
  format(date: Date): string {
    const iso = new Date(date.getTime() + this.offsetAt(date)).toISOString();
    return iso
      .slice(0, iso.endsWith('.000Z') ? -5 : -1)
      .replace('T', ' ')
      .replace(/^\+0?/, '');
  }

  /** The moment that ISO text names, in this zone unless it has an offset; undefined if it names none. */
  parse(text: string): Date | undefined {
    const match = TIMESTAMP.exec(text);
    if (!match) return undefined;
    const [, year, month, day, hours = 0, minutes = 0, seconds = 0, fraction, offset, isBC] = match;
    const date = new Date(0);
    date.setUTCFullYear(isBC ? 1 - Number(year) : Number(year), Number(month) - 1, Number(day));
    const isRealDay = date.getUTCMonth() === Number(month) - 1;
    if (!isRealDay || Number(hours) > 24 || Number(minutes) > 59 || Number(seconds) > 60) return undefined;

    const milliseconds = fraction ? Number(fraction.slice(0, 3).padEnd(3, '0')) : 0;
    const wallClock = date.setUTCHours(Number(hours), Number(minutes), Number(seconds), milliseconds);
    date.setTime(offset ? wallClock - (parseOffset(offset) ?? 0) : this.#instantOf(wallClock));
    return Number.isNaN(date.getTime()) ? undefined : date;
  }

  /** As in Java: a time that happens twice is the earlier one, and a skipped one moves forward. */
  #instantOf(wallClock: number): number {
    const before = this.#offsetAt(wallClock - DAY);
    if (this.#offsetAt(wallClock - before) === before) return wallClock - before;
    const after = this.#offsetAt(wallClock + DAY);
    return wallClock - (this.#offsetAt(wallClock - after) === after ? after : before);
  }
}
