import type { SourceLocation } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { Reference } from '../model/reference.js';
import { didYouMean } from '../support/did-you-mean.js';

/** A suggestion reads every id, so only the first dead references get one. */
const MAX_SUGGESTIONS = 100;

/** The full id of something that `namespace` defines. */
export function definedId(namespace: string, id: string, location: SourceLocation | undefined): string {
  if (id.startsWith(`${namespace}.`)) return id;
  if (id === '' || id.includes('.'))
    throw new ConfigurationError(`The id '${id}' is empty or holds a dot.`, { location });
  return `${namespace}.${id}`;
}

/** The full id of something that `namespace` refers to. */
export function referredId(namespace: string, id: string): string {
  return id.includes('.') ? id : `${namespace}.${id}`;
}

/** Statements, result maps or fragments by full id. */
export class IdTable<T extends { readonly location?: SourceLocation }> {
  readonly #noun: string;
  readonly #entries = new Map<string, T>();
  #deadReferences = 0;

  constructor(noun: string) {
    this.#noun = noun;
  }

  get size(): number {
    return this.#entries.size;
  }

  ids(): Iterable<string> {
    return this.#entries.keys();
  }

  values(): Iterable<T> {
    return this.#entries.values();
  }

  add(id: string, entry: T): void {
    const first = this.#entries.get(id);
    if (first) {
      const where = first.location ? `; the first is at ${first.location.file}:${first.location.line}` : '';
      throw new ConfigurationError(`The ${this.#noun} '${id}' is defined twice${where}.`, { location: entry.location });
    }
    this.#entries.set(id, entry);
  }

  /** Forgets all but the first `size` entries. */
  truncate(size: number): void {
    for (const id of [...this.ids()].slice(size)) this.#entries.delete(id);
  }

  find(id: string): T | undefined {
    return this.#entries.get(id);
  }

  get(id: string, location: SourceLocation | undefined, suggests = true): T {
    const entry = this.#entries.get(id);
    if (entry) return entry;
    throw new ConfigurationError(`There is no ${this.#noun} '${id}'.${suggests ? this.suggest(id) : ''}`, { location });
  }

  reference(id: string, location: SourceLocation | undefined): Reference<T> {
    const find = (): T | undefined => this.find(id);
    return { id, find, get: () => find() ?? this.get(id, location, this.#deadReferences++ < MAX_SUGGESTIONS) };
  }

  /** A shared namespace would make any two ids look near, so within one only the rest is compared. */
  suggest(id: string): string {
    const prefix = id.slice(0, id.lastIndexOf('.') + 1);
    const ids = [...this.ids()];
    const siblings = ids.filter((other) => other.startsWith(prefix));
    if (siblings.length === 0) return didYouMean(id, ids);
    const shortIds = siblings.map((other) => other.slice(other.lastIndexOf('.') + 1));
    return didYouMean(id.slice(prefix.length), shortIds);
  }
}
