import { codeTokens, type SqlSyntax, tokenize } from '@tybatis/sql';
import { refuse } from '../errors.js';

/** Splits `raw()` text at its `{0}`, `{1}`, which become numbers. Those in strings and comments stay text. */
export function piecesOf(text: string, valueCount: number, syntax: SqlSyntax): (string | number)[] {
  const tokens = tokenize(text, syntax);
  const pieces: (string | number)[] = [];
  for (let i = 0; i < tokens.length; i++) {
    const { kind, text, unterminated } = tokens[i] as (typeof tokens)[number];
    const index = text === '{' && tokens[i + 2]?.text === '}' ? Number(tokens[i + 1]?.text) : Number.NaN;
    const isLineComment = kind === 'comment' && !text.startsWith('/*');
    if (kind === 'placeholder') refuse("A wrapper's SQL binds its values as {0}, {1}. Write ?? for a question mark.");
    if (text === ';' || (unterminated && !isLineComment))
      refuse("A wrapper's SQL ends the statement, or leaves a quote or a comment open.");
    if (Number.isInteger(index)) {
      if (index >= valueCount) refuse(`A wrapper's SQL has {${index}}, and ${valueCount} value(s).`);
      pieces.push(index);
      i += 2;
    }
    // A comment at the end would take the next clause with it.
    else pieces.push(isLineComment ? ' ' : text);
  }
  for (let index = 0; index < valueCount; index++)
    if (!pieces.includes(index)) refuse(`A wrapper's SQL has no {${index}} outside quotes for its value.`);
  return pieces;
}

/** The names that assignments in SQL set, as they are written. */
export function assignedNames(text: string, syntax: SqlSyntax): string[] {
  const tokens = codeTokens(text, syntax);
  const names: string[] = [];
  let depth = 0;
  let isTarget = true;
  for (const { kind, text } of tokens) {
    if (text === '(' || text === '[') depth++;
    else if (text === ')' || text === ']') depth--;
    else if (depth === 0 && (text === ',' || text === '=')) isTarget = text === ',';
    else if (isTarget && (kind === 'word' || kind === 'quotedIdentifier')) names.push(text);
  }
  return names;
}
