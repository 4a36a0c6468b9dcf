/** A list of names, or its text with commas. `*` in a name stands for any text. */
export type Names = string | readonly string[];

function splitNames(names: Names = []): string[] {
  return (typeof names === 'string' ? names.split(',') : names).map((name) => name.trim()).filter(Boolean);
}

export function matcherOf(names: Names | undefined, { ignoreCase = false } = {}): (name: string) => boolean {
  const patterns = splitNames(names).map((name) => name.replace(/[^\w*]/g, '\\$&').replaceAll('*', '.*'));
  if (patterns.length === 0) return () => false;
  const pattern = new RegExp(`^(?:${patterns.join('|')})$`, ignoreCase ? 'i' : '');
  return (name) => pattern.test(name);
}
