import { TypeConversionError, type TypeHandler } from '@tybatis/core';

/** A constant of an enum whose fields a mapper reads. Other enums' constants are plain values. */
export class EnumConstant {
  readonly #name: string;
  readonly #ordinal: number;
  readonly #stored: unknown;

  constructor(name: string, ordinal: number, stored: unknown) {
    this.#name = name;
    this.#ordinal = ordinal;
    this.#stored = stored;
  }

  /** What a column holds for a constant. */
  static storedOf(value: unknown): unknown {
    return value instanceof EnumConstant ? value.#stored : value;
  }

  name(): string {
    return this.#name;
  }

  ordinal(): number {
    return this.#ordinal;
  }

  toString(): string {
    return this.#name;
  }

  toJSON(): string {
    return this.#name;
  }
}

/** Makes an enum from its constants' fields. It is stored by name, or by the field `storedBy`. */
export function enumOf<Constants extends Record<string, Record<string, unknown>>>(
  constants: Constants,
  storedBy?: string,
): { readonly [Name in keyof Constants]: Omit<EnumConstant, keyof Constants[Name]> & Readonly<Constants[Name]> } {
  const entries = Object.entries(constants).map(([name, fields], ordinal) => {
    const constant = new EnumConstant(name, ordinal, storedBy === undefined ? name : fields[storedBy]);
    return [name, Object.freeze(Object.assign(constant, fields))];
  });
  return Object.fromEntries(entries);
}

/** Reads and writes an enum by what its constants are stored as. */
export function enumHandler(constants: object): TypeHandler {
  const byStored = new Map(Object.values(constants).map((each) => [String(EnumConstant.storedOf(each)), each]));
  return {
    toDatabase: EnumConstant.storedOf,
    fromDatabase(stored) {
      const constant = byStored.get(String(stored)) ?? byStored.get(String(Number(stored)));
      if (constant === undefined) throw new TypeConversionError('The value is no member of the enum.');
      return constant;
    },
  };
}
