import type { Class } from '../model/type-handler.js';
import { isOutOfReach } from '../support/property-path.js';

const probes = new WeakMap<Class, Fields>();

/** The writable properties of an object, with their initial values. Types are gone at run time, so this is all we know. */
export class Fields {
  readonly sample: object;
  readonly #initial = new Map<string, unknown>();
  readonly setters = new Set<string>();
  readonly #byLowerCase = new Map<string, string>();

  /** A class is constructed once, with no arguments, to see what it declares. */
  static of(type: Class): Fields {
    let fields = probes.get(type);
    if (!fields) {
      let sample: object;
      try {
        sample = Reflect.construct(type, []);
      } catch {
        sample = Object.create(type.prototype);
      }
      fields = new Fields(sample);
      probes.set(type, fields);
    }
    return fields;
  }

  constructor(sample: object) {
    this.sample = sample;
    for (let owner = sample; owner && owner !== Object.prototype; owner = Object.getPrototypeOf(owner)) {
      for (const [name, { value, set }] of Object.entries(Object.getOwnPropertyDescriptors(owner))) {
        const isField = set !== undefined || (owner === sample && typeof value !== 'function');
        if (!isField || isOutOfReach(name) || this.#initial.has(name)) continue;
        this.#initial.set(name, value);
        if (set) this.setters.add(name);
        if (!this.#byLowerCase.has(name.toLowerCase())) this.#byLowerCase.set(name.toLowerCase(), name);
      }
    }
  }

  /** True where a compiler left out the fields that have no initial value, and so all of them. */
  get areUnknown(): boolean {
    return this.#initial.size === 0;
  }

  /** The field that a label means, whatever its case. */
  find(label: string, ignoreUnderscores: boolean): string | undefined {
    if (this.#initial.has(label)) return label;
    const lowerCase = label.toLowerCase();
    return (
      this.#byLowerCase.get(lowerCase) ??
      (ignoreUnderscores ? this.#byLowerCase.get(lowerCase.replaceAll('_', '')) : undefined)
    );
  }

  /** The fields of the object that a field starts with, if it starts with one. */
  within(name: string): Fields | undefined {
    const value = this.#initial.get(name);
    return typeof value === 'object' && value !== null ? new Fields(value) : undefined;
  }

  initialValue([name = '', ...rest]: readonly string[]): unknown {
    return rest.length === 0 ? this.#initial.get(name) : this.within(name)?.initialValue(rest);
  }
}
