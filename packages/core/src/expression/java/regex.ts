import { EvaluationFailure } from '../failures.js';

/** A Java pattern as a global RegExp, with its leading `(?i)` flags and `\Q…\E` quotes translated. */
export function javaRegex(pattern: string, { whole = false } = {}): RegExp {
  const [prefix = '', flags = ''] = /^\(\?([ims]+)\)/.exec(pattern) ?? [];
  const body = pattern
    .slice(prefix.length)
    .replace(/\\Q(.*?)\\E/g, (_, text) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&'));
  try {
    return new RegExp(whole ? `(?<![^])(?:${body})(?![^])` : body, `g${flags}${/\\p\{/i.test(body) ? 'u' : ''}`);
  } catch {
    throw new EvaluationFailure('the regular expression is not valid');
  }
}

/** In Java only `$1` and `\x` are special in a replacement; `$&` is not. */
export function replaceMatches(text: string, pattern: string, replacement: string, limit: number): string {
  let count = 0;
  return text.replace(javaRegex(pattern), (...groups) => {
    if (count++ >= limit) return groups[0];
    const groupCount = groups.findIndex((group) => typeof group === 'number');
    return replacement.replace(
      /\\(.)|\$(\d)/gs,
      (_, literal, group) => literal ?? (group < groupCount ? (groups[group] ?? '') : ''),
    );
  });
}

/** Java's `String.split`, which with no limit drops the empty strings at the end. */
export function split(text: string, pattern: string, limit: number): string[] {
  const parts: string[] = [];
  let start = 0;
  for (const { 0: separator, index = 0 } of text.matchAll(javaRegex(pattern))) {
    if (limit > 0 && parts.length === limit - 1) break;
    if (index === 0 && separator === '') continue;
    parts.push(text.slice(start, index));
    start = index + separator.length;
  }
  if (parts.length === 0) return [text];
  parts.push(text.slice(start));
  while (limit === 0 && parts.at(-1) === '') parts.pop();
  return parts;
}
