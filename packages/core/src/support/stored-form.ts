const forms = new WeakMap<object, unknown>();

/** Notes what the driver delivered for a value that is about to be bound again, as a nested select's key is. */
export function withStoredForm<T extends object>(value: T, stored: unknown): T {
  if (stored !== undefined) forms.set(value, stored);
  return value;
}

/** For a Date that was read as a key: what the driver delivered, which has the microseconds that a Date lacks. */
export function storedFormOf(value: object): string | number | undefined {
  return forms.get(value) as string | number | undefined;
}
