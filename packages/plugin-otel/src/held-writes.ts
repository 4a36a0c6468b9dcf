import type { Operation } from './measurement.js';

/** The writes that a BATCH session has yet to send. */
export class HeldWrites {
  /** Set during a write that sends them on its way: the moment from which it may have done so. */
  sendingSince: number | undefined;
  /** By statement id. */
  readonly #operations = new Map<string, Operation>();
  #count = 0;

  add(operation: Operation): void {
    this.#operations.set(operation.name, operation);
    this.#count++;
    if (this.sendingSince !== undefined) this.sendingSince = performance.now();
  }

  /** Gives them as one operation, with the attributes that they share, and forgets them. */
  take(): Operation | undefined {
    const all = [...this.#operations.values()];
    const [first] = all;
    const batchSize = this.#count;
    this.#operations.clear();
    this.#count = 0;
    if (batchSize === 1 || !first) return first;
    const attributes = Object.fromEntries(
      Object.entries(first.attributes).filter(([key, value]) => all.every((other) => other.attributes[key] === value)),
    );
    attributes['db.operation.name'] = `BATCH ${attributes['db.operation.name'] ?? ''}`.trim();
    return {
      name: all.length === 1 ? first.name : 'BATCH',
      text: all.map(({ text }) => text).join('; '),
      attributes,
      batchSize,
    };
  }
}
