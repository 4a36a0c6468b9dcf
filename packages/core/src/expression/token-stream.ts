import { syntaxError } from './failures.js';
import { type Token, tokenize } from './tokenize.js';

/** Operators of JavaScript and SQL, which are read here as two symbols, and what to write for them. */
const SPELLINGS = new Map([
  ['===', "'=='"],
  ['!==', "'!='"],
  ['<>', "'!='"],
  ['=>', "'>=' to compare; there are no functions"],
  ['=<', "'<='"],
  ['??', "'a != null ? a : b'"],
  ['?.', "'.', which gives null after a null"],
]);

/** A cursor over an expression's tokens, which also words the parser's complaints. */
export class TokenStream {
  readonly #source: string;
  readonly #tokens: readonly Token[];
  #position = 0;

  constructor(source: string) {
    this.#source = source;
    this.#tokens = tokenize(source);
  }

  peek(ahead = 0): Token {
    return this.#tokens[this.#position + ahead] ?? { kind: 'end', text: '', offset: this.#source.length };
  }

  next(): Token {
    const token = this.peek();
    this.#position++;
    return token;
  }

  accept(text: string): boolean {
    if (this.peek().text !== text) return false;
    this.#position++;
    return true;
  }

  expect(text: string): void {
    if (!this.accept(text)) this.unexpected(`'${text}'`);
  }

  word(): string {
    return this.peek().kind === 'word' ? this.next().text : this.unexpected('a name');
  }

  unexpected(wanted: string): never {
    const { kind, text } = this.peek();
    for (const first of [this.peek(-1), this.peek()]) {
      const operator =
        first.kind === 'symbol' ? this.#source.slice(first.offset, first.offset + first.text.length + 1) : '';
      const spelling = SPELLINGS.get(operator);
      if (spelling) throw syntaxError(this.#source, first.offset, `this operator is not OGNL's; write ${spelling}`);
    }
    if (text === '=') this.fail("'=' would assign, which an expression may not do; to compare, write '=='");
    const hint = /^(AND|OR|NOT|IN|And|Or)$/.test(text) ? ` (write '${text.toLowerCase()}')` : '';
    this.fail(`expected ${wanted} but found ${kind === 'end' ? 'the end' : `'${text}'`}${hint}`);
  }

  fail(reason: string): never {
    throw syntaxError(this.#source, this.peek().offset, reason);
  }
}
