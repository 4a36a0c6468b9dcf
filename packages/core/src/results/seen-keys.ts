/** A set of keys that usually come in rising order. The `Set` is built only once that order breaks. */
export class SeenKeys {
  declare private readonly rising: unknown[];
  declare private set: Set<unknown> | undefined;

  constructor() {
    this.rising = [];
    this.set = undefined;
  }

  /** Gives whether the key is new. */
  add(key: unknown): boolean {
    const { rising } = this;
    if (this.set === undefined) {
      const last = rising.length > 0 ? rising[rising.length - 1] : undefined;
      if (key === last) return false;
      if (last === undefined || (typeof key === 'number' && typeof last === 'number' && key > last)) {
        rising.push(key);
        return true;
      }
      this.set = new Set(rising);
    }
    const { size } = this.set;
    return this.set.add(key).size > size;
  }
}
