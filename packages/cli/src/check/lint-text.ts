import type { ScriptText } from '@tybatis/core';
import type { Fault } from './finding.js';
import { type Mark, type SourceText, wordOf } from './source-text.js';

const TAKES_VALUE = /^(?:=|<>|!=|<=?|>=?|like|ilike|between|limit|offset)$/;

function spliceAdvice({ text, at }: Mark, { tokens }: SourceText<ScriptText>): string | undefined {
  const [token, before, after] = [tokens[at], wordOf(tokens[at - 1]), wordOf(tokens[at + 1])];
  const name = text.slice(2, -1).trim();
  const instead = /^[\w.[\]]+$/.test(name) ? `#{${name}}` : '#{} with a <bind>';
  const isWhole = (quotes: number): boolean => token?.text.length === text.length + quotes;
  if (token?.kind === 'string') {
    if (/^(?:interval|as|date|time|timestamp)$/.test(before)) return undefined;
    return isWhole(2) ? `Write ${instead}, without the quotes.` : 'Build the string with <bind>, and pass it with #{}.';
  }
  if (!isWhole(0) || after === '.' || after === '(') return undefined;
  if (TAKES_VALUE.test(before)) return `If it is a value, write ${instead}.`;
  const isList = before === '(' && after === ')' && wordOf(tokens[at - 2]) === 'in';
  return isList ? 'If it is a list of values, write a <foreach> of #{}.' : undefined;
}

/** Finds a `#{}` inside quotes, and a `${}` where a value belongs. */
export function lintText(source: SourceText<ScriptText>): Fault[] {
  return source.marks.flatMap((mark): Fault | [] => {
    const token = source.tokens[mark.at];
    const { location } = source.trace(mark.start);
    if (mark.text.startsWith('$')) {
      const advice = spliceAdvice(mark, source);
      if (!advice) return [];
      return {
        rule: 'needless-splice',
        location,
        message: `${mark.text} is spliced where a value can be bound. ${advice}`,
      };
    }
    if (token?.kind !== 'string' && token?.kind !== 'quotedIdentifier') return [];
    const message = `${mark.text} is inside quotes, where it is a question mark and binds nothing. Move it out of them.`;
    return { rule: 'quoted-parameter', location, message };
  });
}
