/** The first test passes over a property of any type. */
type MethodName<T> = {
  [Name in keyof T]-?: unknown extends T[Name] ? never : T[Name] extends (...args: never[]) => unknown ? Name : never;
}[keyof T];

/**
 * What a mapper takes for a class: an instance, or a plain object with some of its properties. A class has methods only
 * if mappers use them, and then it takes an instance.
 */
export type Input<T> = T extends
  | string
  | number
  | bigint
  | boolean
  | Date
  | Uint8Array
  | ((...args: never[]) => unknown)
  ? T
  : T extends readonly (infer Item)[]
    ? readonly Input<Item>[]
    : T extends ReadonlySet<infer Item>
      ? ReadonlySet<Input<Item>> | readonly Input<Item>[]
      : T extends object
        ? { readonly [Name in keyof T]?: Input<T[Name]> | undefined } & Pick<T, MethodName<T>>
        : T;
