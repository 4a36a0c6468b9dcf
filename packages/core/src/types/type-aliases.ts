import { ConfigurationError } from '../errors/usage-errors.js';
import type { TypeSpec } from '../model/type-handler.js';

/** Names for types, matched whatever their case. */
export class TypeAliases {
  /** The aliases that stand for an object, as they were written: what `@Name@member` reaches in an expression. */
  readonly objects = new Map<string, object>();
  readonly #types = new Map<string, TypeSpec>();

  add(alias: string, type: TypeSpec): void {
    const key = alias.toLowerCase();
    if (typeof type === 'string' && type.toLowerCase() === key) return;
    const known = this.#types.get(key);
    if (known !== undefined && this.resolve(known) !== this.resolve(type)) {
      throw new ConfigurationError(`The alias '${alias}' already names another type.`);
    }
    this.#types.set(key, type);
    const resolved = this.resolve(type);
    if (typeof resolved !== 'string') this.objects.set(alias, resolved);
  }

  /** Follows aliases to an object, or to a name that nobody registered. */
  resolve(type: TypeSpec): TypeSpec {
    let resolved = type;
    for (let steps = 0; typeof resolved === 'string' && steps <= this.#types.size; steps++) {
      const next = this.#types.get(resolved.toLowerCase());
      if (next === undefined) break;
      resolved = next;
    }
    return resolved;
  }
}
