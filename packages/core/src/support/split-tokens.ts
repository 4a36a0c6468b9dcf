/** Literal text, or what stood between the opener and `}`. */
export type TextPart = string | { readonly token: string; readonly offset: number };

/** Splits text at each `${…}` or `#{…}`. A backslash escapes an opener or a closing brace, and an unclosed opener is text. */
export function splitTokens(text: string, opener: '${' | '#{'): TextPart[] {
  const parts: TextPart[] = [];
  let literal = '';
  let from = 0;
  for (let start = text.indexOf(opener); start !== -1; start = text.indexOf(opener, from)) {
    if (text[start - 1] === '\\') {
      literal += text.slice(from, start - 1) + opener;
      from = start + 2;
      continue;
    }
    let end = text.indexOf('}', start);
    while (end !== -1 && text[end - 1] === '\\') end = text.indexOf('}', end + 1);
    if (end === -1) break;
    parts.push(literal + text.slice(from, start), {
      token: text.slice(start + 2, end).replaceAll('\\}', '}'),
      offset: start,
    });
    literal = '';
    from = end + 1;
  }
  parts.push(literal + text.slice(from));
  return parts;
}
