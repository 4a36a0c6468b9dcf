/** What a mapper takes for a class: an instance, or a plain object with some of its properties. */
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
        ? { readonly [Name in keyof T]?: Input<T[Name]> | undefined }
        : T;
