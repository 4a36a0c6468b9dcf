import { syntaxError } from './failures.js';

export interface Token {
  readonly kind: 'word' | 'symbol' | 'literal' | 'end';
  readonly text: string;
  readonly offset: number;
  readonly value?: string | number | bigint;
  readonly fractional?: boolean;
}

const SPACE = /\s*/y;
const WORD = /[\p{L}_$][\p{L}\p{N}_$]*/uy;
const SYMBOL = />>>|<<|>>|<=|>=|==|!=|&&|\|\||[-+*/%&|^~!<>=?:,.()[\]{}#@]/y;
const FRACTION = /(?:\d+\.\d*|\.\d+)(?:e[+-]?\d+)?[dfb]?|\d+(?:e[+-]?\d+[dfb]?|[dfb])/iy;
const WHOLE = /(?:0x[\da-f]+|\d+)[lh]?/iy;
const ESCAPE = /\\(?:u[\da-fA-F]{4}|[0-3][0-7]{2}|[0-7]{1,2}|.)/gs;
const CONTROLS: Record<string, string> = { n: '\n', t: '\t', r: '\r', b: '\b', f: '\f' };

/** The tokens of an expression, without an end mark. */
export function tokenize(source: string): Token[] {
  const tokens: Token[] = [];
  let offset = match(SPACE, source, 0).length;
  while (offset < source.length) {
    const token = readToken(source, offset);
    tokens.push(token);
    offset += token.text.length;
    offset += match(SPACE, source, offset).length;
  }
  return tokens;
}

function match(pattern: RegExp, source: string, offset: number): string {
  pattern.lastIndex = offset;
  return pattern.exec(source)?.[0] ?? '';
}

function readToken(source: string, offset: number): Token {
  if (source[offset] === "'" || source[offset] === '"') return readString(source, offset);
  let text = match(WORD, source, offset);
  if (text) return { kind: 'word', text, offset };
  text = match(FRACTION, source, offset);
  if (text) return { kind: 'literal', text, offset, value: Number.parseFloat(text), fractional: true };
  text = match(WHOLE, source, offset);
  if (text) {
    const exact = BigInt(text.replace(/[lh]$/i, '').replace(/^0(?=[0-7]+$)/, '0o'));
    return { kind: 'literal', text, offset, value: exact > Number.MAX_SAFE_INTEGER ? exact : Number(exact) };
  }
  text = match(SYMBOL, source, offset);
  if (text) return { kind: 'symbol', text, offset };
  throw syntaxError(source, offset, `unexpected character '${source[offset]}'`);
}

function readString(source: string, offset: number): Token {
  let end = offset + 1;
  while (source[end] !== source[offset]) {
    if (end >= source.length) throw syntaxError(source, offset, 'the string is never closed');
    end += source[end] === '\\' ? 2 : 1;
  }
  const text = source.slice(offset, end + 1);
  return { kind: 'literal', text, offset, value: text.slice(1, -1).replace(ESCAPE, decodeEscape) };
}

function decodeEscape(sequence: string): string {
  const body = sequence.slice(1);
  if (body.length === 5) return String.fromCharCode(Number.parseInt(body.slice(1), 16));
  if (/^[0-7]/.test(body)) return String.fromCharCode(Number.parseInt(body, 8));
  return CONTROLS[body] ?? (`\\'"\``.includes(body) ? body : sequence);
}
