import { didYouMean, type SourceLocation } from '@tybatis/core';
import type { ElementRule, Grammar } from './grammar.js';
import { MAX_ELEMENT_DEPTH, MAX_NODES } from './limits.js';
import { skipIgnorable } from './read-prolog.js';
import { readStartTag } from './read-start-tag.js';
import { checkReference } from './references.js';
import type { SourceText } from './source-text.js';

export interface CheckedMarkup {
  /** The root element, less comments, processing instructions, and white space where no text belongs. */
  readonly markup: string;
  /** Where each of its elements, texts and CDATA sections starts, in order. */
  readonly locations: readonly SourceLocation[];
  /** The attributes of each element, in order. Checking them reads them, so the parser need not. */
  readonly attributes: readonly Record<string, string>[];
  /** Each text, in order. The markup has only a mark for it, as the parser takes 32 bytes for each character of text. */
  readonly texts: readonly string[];
}

interface OpenElement {
  readonly name: string;
  readonly rule: ElementRule;
  readonly start: number;
  readonly singleChildren: string[];
}

const TEXT_MARK = 't';
const TAG_NAME = /[\p{L}_][\p{L}\p{N}_:.-]*/uy;
const END_TAG = /<\/([^\s<>]+)[ \t\r\n]*>/y;
const LESS_THAN_FIX = "In SQL, write '&lt;' for '<', or wrap the text in <![CDATA[ … ]]>.";

/** Checks in one pass that a document is well formed and fits its grammar: the parser would drop what is not. */
export function checkMarkup(source: SourceText, start: number, grammar: Grammar): CheckedMarkup {
  return new MarkupChecker(source, start, grammar).check();
}

class MarkupChecker {
  readonly #open: OpenElement[] = [];
  readonly #locations: SourceLocation[] = [];
  readonly #attributes: Record<string, string>[] = [];
  readonly #texts: string[] = [];
  #markup = '';
  #copiedTo: number;
  #nextAmpersand: number;
  #isInText = false;

  constructor(
    private readonly source: SourceText,
    private offset: number,
    private readonly grammar: Grammar,
  ) {
    this.#copiedTo = offset;
    this.#nextAmpersand = source.text.indexOf('&', offset);
  }

  check(): CheckedMarkup {
    const { source } = this;
    const { root } = this.grammar;
    if (source.text[this.offset] !== '<') throw source.error(this.offset, `Expected the root element, <${root}>.`);
    this.#startTag(undefined);
    for (let parent = this.#open.at(-1); parent; parent = this.#open.at(-1)) this.#content(parent);

    const end = skipIgnorable(source, this.offset);
    if (end < source.text.length) {
      throw source.error(end, `A document has one root element, but more follows </${root}>. Move it inside.`);
    }
    return {
      markup: this.#markup + source.text.slice(this.#copiedTo, this.offset),
      locations: this.#locations,
      attributes: this.#attributes,
      texts: this.#texts,
    };
  }

  #content(parent: OpenElement): void {
    const { source } = this;
    const { text } = source;
    const tag = text.indexOf('<', this.offset);
    if (tag < 0) throw source.error(parent.start, `<${parent.name}> is never closed. Add </${parent.name}>.`);
    if (tag > this.offset) this.#text(parent, tag);

    const next = text[tag + 1];
    if (next === '/') this.#endTag(parent);
    else if (next === '?') this.#drop(source.skip(tag, '<?', '?>'));
    else if (next !== '!') this.#startTag(parent);
    else if (text.startsWith('<!--', tag)) this.#comment(source.skip(tag, '<!--', '-->'));
    else if (text.startsWith('<![CDATA[', tag)) this.#cdata(parent);
    else throw source.error(tag, `'<!' starts neither a comment nor a CDATA section. ${LESS_THAN_FIX}`);
  }

  #beginNode(): void {
    if (this.#locations.push(this.source.locate(this.offset)) <= MAX_NODES) return;
    throw this.source.error(this.offset, `The file has more than ${MAX_NODES} elements and texts. Split it.`);
  }

  #text(parent: OpenElement, end: number): void {
    if (parent.rule.holdsText) {
      if (!this.#isInText) {
        this.#beginNode();
        this.#texts.push('');
      }
      const start = this.offset;
      this.#texts[this.#texts.length - 1] += this.source.text.slice(start, end);
      this.#acceptUpTo(end);
      this.#markup += this.source.text.slice(this.#copiedTo, start) + (this.#isInText ? '' : TEXT_MARK);
      this.#copiedTo = end;
      this.#isInText = true;
    } else {
      this.#refuseText(parent, this.offset, end);
      this.#drop(end);
    }
  }

  /** In SQL, a comment that starts its line leaves its line ends behind, so that the lines after it are counted right. */
  #comment(end: number): void {
    const { text } = this.source;
    let lineStart = this.offset;
    while (text[lineStart - 1] === ' ' || text[lineStart - 1] === '\t') lineStart--;
    const lineEnds =
      this.#isInText && text[lineStart - 1] === '\n' ? text.slice(this.offset, end).replace(/[^\n]+/g, '') : '';
    this.#drop(end);
    if (lineEnds) this.#texts[this.#texts.length - 1] += lineEnds;
  }

  #cdata(parent: OpenElement): void {
    const end = this.source.skip(this.offset, '<![CDATA[', ']]>');
    if (parent.rule.holdsText) {
      this.#beginNode();
      this.#isInText = false;
      this.#passOver(end);
    } else {
      this.#refuseText(parent, this.offset + '<![CDATA['.length, end - ']]>'.length);
      this.#drop(end);
    }
  }

  #refuseText(parent: OpenElement, start: number, end: number): void {
    const stray = this.source.text.slice(start, end).search(/\S/);
    if (stray < 0) return;
    throw this.source.error(start + stray, `<${parent.name}> cannot hold text. Remove it, or make it a comment.`);
  }

  #startTag(parent: OpenElement | undefined): void {
    const { source, offset: start } = this;
    TAG_NAME.lastIndex = start + 1;
    const name = TAG_NAME.exec(source.text)?.[0];
    if (!name) throw source.error(start, `This '<' does not start a tag. ${LESS_THAN_FIX}`);
    const rule = this.grammar.rules.get(name);
    const isAllowed = parent ? parent.rule.children.has(name) : name === this.grammar.root;
    if (!rule || !isAllowed) throw source.error(start, this.#whyNotAllowed(name, parent));
    if (parent?.rule.singleChildren.has(name)) {
      if (parent.singleChildren.includes(name)) {
        throw source.error(start, `<${parent.name}> can hold only one <${name}>. Merge them.`);
      }
      parent.singleChildren.push(name);
    }

    this.#beginNode();
    this.#isInText = false;
    const attributes = {};
    this.#attributes.push(attributes);
    this.#acceptUpTo(readStartTag(source, start, name, rule, attributes));
    if (source.text[this.offset - 2] === '/') return;
    if (this.#open.push({ name, rule, start, singleChildren: [] }) > MAX_ELEMENT_DEPTH) {
      throw source.error(start, `Elements are nested more than ${MAX_ELEMENT_DEPTH} deep.`);
    }
  }

  #whyNotAllowed(name: string, parent: OpenElement | undefined): string {
    if (!parent) return `The root element must be <${this.grammar.root}>, not <${name}>.`;
    const { children, holdsText } = parent.rule;
    const allowed = children.size > 0 ? ` It can hold: ${[...children].join(', ')}.` : '';
    if (this.grammar.rules.has(name)) {
      const { line } = this.source.locate(parent.start);
      return `<${name}> is not allowed inside the <${parent.name}> of line ${line}. Is an end tag missing?${allowed}`;
    }
    const advice = `${didYouMean(name, children) || allowed}${holdsText ? ` ${LESS_THAN_FIX}` : ''}`;
    return `Unknown element <${name}> inside <${parent.name}>.${advice}`;
  }

  #endTag({ name, start }: OpenElement): void {
    END_TAG.lastIndex = this.offset;
    const found = END_TAG.exec(this.source.text)?.[1];
    if (found !== name) {
      const { line } = this.source.locate(start);
      const what = found ? `</${found}>` : 'a malformed end tag';
      throw this.source.error(this.offset, `Expected </${name}> to close the <${name}> of line ${line}, not ${what}.`);
    }
    this.#open.pop();
    this.#isInText = false;
    this.offset = END_TAG.lastIndex;
  }

  /** Moves on to `end`, checking the references on the way. */
  #acceptUpTo(end: number): void {
    while (this.#nextAmpersand >= 0 && this.#nextAmpersand < end) {
      checkReference(this.source, this.#nextAmpersand);
      this.#nextAmpersand = this.source.text.indexOf('&', this.#nextAmpersand + 1);
    }
    this.offset = end;
  }

  /** Moves on to `end`, over text in which `&` means nothing. */
  #passOver(end: number): void {
    if (this.#nextAmpersand >= 0 && this.#nextAmpersand < end) this.#nextAmpersand = this.source.text.indexOf('&', end);
    this.offset = end;
  }

  /** Moves on to `end`, and keeps what lies between from the parser. */
  #drop(end: number): void {
    this.#markup += this.source.text.slice(this.#copiedTo, this.offset);
    this.#copiedTo = end;
    this.#passOver(end);
  }
}
