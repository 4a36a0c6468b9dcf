/** What a `KeyIndex` holds. It links its entries through `earlier`. */
export interface Keyed<T> {
  readonly key: unknown;
  earlier: T | undefined;
}

/**
 * Entries by key, for rows that usually come sorted. A key that repeats the last one, or is a number above all
 * before it, needs no lookup; the `Map` is built only once the order breaks.
 */
export class KeyIndex<T extends Keyed<T>> {
  #last: T | undefined;
  #map: Map<unknown, T> | undefined;

  get(key: unknown): T | undefined {
    const last = this.#last;
    if (last === undefined || key === last.key) return last;
    // Without a Map, every key so far was above the one before it.
    if (!this.#map && typeof key === 'number' && typeof last.key === 'number' && key > last.key) return undefined;
    return this.#lookUp(key);
  }

  /** For a key that `get` has just missed. */
  add(entry: T): void {
    entry.earlier = this.#last;
    this.#last = entry;
    this.#map?.set(entry.key, entry);
  }

  #lookUp(key: unknown): T | undefined {
    if (!this.#map) {
      this.#map = new Map();
      for (let entry = this.#last; entry; entry = entry.earlier) this.#map.set(entry.key, entry);
    }
    return this.#map.get(key);
  }
}
