import { listOf, objectOf, quote } from '../output/typescript-text.js';

/** TypeScript among data. */
export class Code {
  readonly text: string;

  constructor(text: string) {
    this.text = text;
  }
}

/** The literal for plain data. What is undefined is left out. */
export function codeOf(value: unknown, margin = 16): string {
  if (value instanceof Code) return value.text;
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object' || value === null) return String(value);
  const inner = (item: unknown): string => codeOf(item, margin + 4);
  if (Array.isArray(value)) return listOf('[', value.map(inner), ']', margin);
  const entries = Object.entries(value).map(([key, item]) => [key, item === undefined ? undefined : inner(item)]);
  return objectOf(Object.fromEntries(entries), margin);
}

/** A call, less its trailing arguments that say nothing. */
export function callOf(callee: string, ...args: unknown[]): string {
  const items = args.map((arg) => codeOf(arg));
  while (items.at(-1) === 'undefined' || items.at(-1) === '{}') items.pop();
  const [only = ''] = items;
  return items.length === 1 && /^[[{]/.test(only) ? `${callee}(${only})` : listOf(`${callee}(`, items, ')');
}
