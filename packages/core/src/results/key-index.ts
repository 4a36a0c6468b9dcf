/**
 * Entries by key, for rows that usually come sorted. A key that repeats the last one, or is a number above all
 * before it, needs no lookup; the `Map` is built only once the order breaks.
 */
export class KeyIndex<T> {
  readonly #keys: unknown[] = [];
  readonly #entries: T[] = [];
  #map: Map<unknown, T> | undefined;
  #highest = Number.NEGATIVE_INFINITY;
  #lastKey: unknown;
  #lastEntry: T | undefined;

  get(key: unknown): T | undefined {
    if (key === this.#lastKey) return this.#lastEntry;
    if (!this.#map) {
      if (this.#keys.length === 0 || (typeof key === 'number' && key > this.#highest)) return undefined;
      this.#map = new Map();
      for (let i = 0; i < this.#keys.length; i++) this.#map.set(this.#keys[i], this.#entries[i] as T);
    }
    return this.#map.get(key);
  }

  add(key: unknown, entry: T): void {
    this.#lastKey = key;
    this.#lastEntry = entry;
    if (this.#map) {
      this.#map.set(key, entry);
      return;
    }
    this.#keys.push(key);
    this.#entries.push(entry);
    if (typeof key === 'number' && key > this.#highest) this.#highest = key;
  }
}
