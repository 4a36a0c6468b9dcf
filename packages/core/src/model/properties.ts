import { Budget } from '../support/budget.js';

export type Properties = Readonly<Record<string, string>>;

const DEFAULTS_ENABLED = 'org.apache.ibatis.parsing.PropertyParser.enable-default-value';
const DEFAULTS_SEPARATOR = 'org.apache.ibatis.parsing.PropertyParser.default-value-separator';
const MAX_ADDED = 2_000_000;

/** Replaces each `${name}` and `${name:default}`. A name that is not set stays as written, and values are not read again. */
export function substituteProperties(
  text: string,
  properties: Properties,
  lookup?: (name: string) => string | undefined,
): string {
  if (!text.includes('${')) return text;
  const added = new Budget(MAX_ADDED, `Properties expand to more than ${MAX_ADDED} characters in one text.`);
  function valueFor(name: string): string | undefined {
    const value = Object.hasOwn(properties, name) ? properties[name] : lookup?.(name);
    added.spend(value?.length ?? 0);
    return value;
  }

  // Braces end the search, so that text full of unclosed openers takes linear time.
  return text.replace(/(?<!\\)\$\{([^{}]*)\}/g, (whole, content: string) => {
    const value = valueFor(content);
    if (value !== undefined || properties[DEFAULTS_ENABLED] === 'false') return value ?? whole;
    const separator = properties[DEFAULTS_SEPARATOR] ?? ':';
    const at = content.indexOf(separator);
    // In `${a ? b : c}` the colon belongs to an expression.
    if (at === -1 || !/^[\p{L}\p{N}_.:-]+$/u.test(content.slice(0, at))) return whole;
    return valueFor(content.slice(0, at)) ?? content.slice(at + separator.length);
  });
}
