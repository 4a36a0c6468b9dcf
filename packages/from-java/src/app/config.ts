import type { Place } from '../java/model.js';

export interface Entry {
  /** As it was written. */
  readonly key: string;
  /** The items of a list have commas between them. */
  readonly value: string;
  readonly place: Place;
}

/** Spring takes `map-underscore`, `mapUnderscore` and `MAP_UNDERSCORE` for one key. */
export const relaxed = (key: string): string => key.replace(/[-_]/g, '').toLowerCase();

export const camelCase = (key: string): string =>
  (/[a-z]/.test(key) ? key : key.toLowerCase()).replace(/[-_]+(.)/g, (_all, letter: string) => letter.toUpperCase());

export const splitList = (text: string | undefined): string[] => (text ?? '').split(/[\s,;]+/).filter(Boolean);

const MAX_DEPTH = 10;
const MAX_LENGTH = 100_000;
const PLACEHOLDER = /\$\{([^{}:]+)(?::((?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*))?\}/g;

/** Says what stands for a placeholder that no key defines. */
type Unset = (name: string, fallback: string | undefined) => string;
const defaulted: Unset = (name, fallback) => fallback ?? `\${${name}}`;

/** An application's properties. Of two entries with one key, the later counts. */
export class Config {
  readonly #entries: Map<string, Entry>;

  constructor(entries: readonly Entry[]) {
    this.#entries = new Map(entries.map((entry) => [relaxed(entry.key), entry]));
  }

  /** The first of the keys that is set, with its placeholders still in it. */
  raw(...keys: string[]): Entry | undefined {
    return keys.map((key) => this.#entries.get(relaxed(key))).find(Boolean);
  }

  get(...keys: string[]): Entry | undefined {
    const entry = this.raw(...keys);
    return entry && { ...entry, value: this.resolve(entry.value).trim() };
  }

  /** The entries below a prefix, with the rest of their keys. */
  under(prefix: string): Entry[] {
    const depth = prefix.split('.').length;
    return [...this.#entries]
      .filter(([key]) => key.startsWith(`${relaxed(prefix)}.`))
      .map(([, { key, value, place }]) => ({
        key: key.split('.').slice(depth).join('.'),
        value: this.resolve(value).trim(),
        place,
      }));
  }

  resolve(text: string, unset: Unset = defaulted, within: readonly string[] = []): string {
    if (within.length > MAX_DEPTH || text.length > MAX_LENGTH) return text;
    return text.replace(PLACEHOLDER, (_all, name: string, fallback: string | undefined) => {
      const entry = within.includes(name) ? undefined : this.raw(name);
      if (entry) return this.resolve(entry.value, unset, [...within, name]).slice(0, MAX_LENGTH);
      return unset(name, fallback && this.resolve(fallback, defaulted, [...within, name]));
    });
  }
}
