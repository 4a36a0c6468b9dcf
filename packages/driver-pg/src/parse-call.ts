import { type NestedToken, nestedTokens } from './nested-tokens.js';

export interface CallArgument {
  readonly sql: string;
  /** The parameter's name, where it is passed by name. */
  readonly name: string | undefined;
  /** The positions of its placeholders among the statement's values. */
  readonly positions: readonly number[];
}

export interface Call {
  /** As written, with any schema and quotes. */
  readonly name: string;
  /** Whether the first placeholder takes the function's value. */
  readonly hasResult: boolean;
  readonly args: readonly CallArgument[];
}

function nameOf(argument: string): string | undefined {
  const [first, second] = nestedTokens(argument);
  if (!first || !second || !/^(=>|:=)/.test(argument.slice(second.start))) return undefined;
  if (first.text.startsWith('"')) return first.text.slice(1, -1).replaceAll('""', '"');
  return first.text.replace(/[A-Z]/g, (letter) => letter.toLowerCase());
}

/** Reads `{call p(?)}`, `{? = call f(?)}` and `call p(?)`; undefined for other SQL. */
export function parseCall(sql: string): Call | undefined {
  let tokens = nestedTokens(sql);
  if (tokens[0]?.text === '{' && tokens.at(-1)?.text === '}') tokens = tokens.slice(1, -1);
  if (tokens.at(-1)?.text === ';') tokens.pop();
  const hasResult = tokens[0]?.kind === 'placeholder' && tokens[1]?.text === '=';
  const [verb, ...rest] = tokens.slice(hasResult ? 2 : 0);
  const open = rest.findIndex(({ text }) => text === '(');
  const name = (open === -1 ? rest : rest.slice(0, open)).map(({ text }) => text).join('');
  if (verb?.word !== 'CALL' || !name) return undefined;
  if (open === -1) return { name, hasResult, args: [] };
  if (rest.findIndex(({ text, depth }) => text === ')' && depth === 0) !== rest.length - 1) return undefined;

  const args: CallArgument[] = [];
  let position = hasResult ? 1 : 0;
  let positions: number[] = [];
  let start = (rest[open] as NestedToken).start + 1;
  for (const token of rest.length - open > 2 ? rest.slice(open + 1) : []) {
    if (token.kind === 'placeholder') positions.push(position++);
    if (token.depth > 1 || (token.depth === 1 && token.text !== ',')) continue;
    const argument = sql.slice(start, token.start);
    args.push({ sql: argument, name: nameOf(argument), positions });
    [start, positions] = [token.start + 1, []];
  }
  return { name, hasResult, args };
}
