import { didYouMean, type MappedStatement, type SourceLocation } from '@tybatis/core';
import { readXmlText } from '@tybatis/xml';
import { type Problem, problemAt } from './problem.js';

export interface Override {
  readonly type: string;
  readonly location: SourceLocation;
  isUsed?: boolean;
}

/** What the comments before and inside a statement say. Overrides are by property path. */
export interface Annotations {
  one?: SourceLocation;
  many?: SourceLocation;
  /** One of them, or an import that they may need, could not be read. */
  isFaulty?: boolean;
  readonly types: Map<string, Override>;
  readonly params: Map<string, Override>;
}

export interface Import {
  readonly names: readonly string[];
  readonly module: string;
  readonly location: SourceLocation;
}

const WORDS = ['@one', '@type', '@param', '@import'];
/** Near one of ours, but usual in comments. */
const OTHER_WORDS = /^@(?:see|note|time|date|name|todo|done|since|example|author|return|link|code|table|deprecated)$/i;
const MARKUP = /<!--(.*?)-->|<!\[CDATA\[.*?\]\]>|<[?!][^>]*>|<(\/?)([^\s/>]+)((?:"[^"]*"|'[^']*'|[^>"'])*)>/gs;
const IMPORT = /^(?:type\s+)?\{?\s*([\w$]+(?:\s*,\s*[\w$]+)*)\s*\}?\s+from\s+(['"])(.+)\2;?$/;

export const noAnnotations = (): Annotations => ({ types: new Map(), params: new Map() });

/** Whether the text stays inside the declaration that it is put in. */
function isOneType(text: string): boolean {
  let rest = text.replace(/'[^'\\]*'|"[^"\\]*"/g, 'S').replaceAll('=>', '');
  if (/['"`/\\\u2028\u2029]/.test(rest)) return false;
  const pair = /\([^()[\]{}<>]*\)|\[[^()[\]{}<>]*\]|\{[^()[\]{}<>]*\}|<[^()[\]{}<>]*>/g;
  while (rest.search(pair) >= 0) rest = rest.replace(pair, 'T');
  return /^[\p{L}\p{N}_$\s.|&-]+$/u.test(rest);
}

/** The annotations in one mapper file. */
export class FileAnnotations {
  readonly imports: Import[] = [];
  readonly problems: Problem[] = [];
  readonly #statements: { id: string | undefined; from: number; to: number; annotations: Annotations }[] = [];
  #lacksImport = false;

  constructor(file: string) {
    const text = readXmlText(file).replace(/\r\n?/g, '\n');
    let [depth, line, counted] = [0, 1, 0];
    let pending = noAnnotations();
    let inside: Annotations | undefined;
    for (const { 0: whole, 1: comment, 2: slash, 3: name, 4: attributes = '', index } of text.matchAll(MARKUP)) {
      line += text.slice(counted, index).split('\n').length - 1;
      counted = index;
      for (const [i, each] of (comment?.split('\n') ?? []).entries()) {
        this.#read(each.trim(), { file, line: line + i }, inside ?? pending);
      }
      if (name === undefined) continue;
      if (!slash && depth === 1 && /^(?:select|insert|update|delete)$/.test(name)) {
        const id = /\sid\s*=\s*(["'])(.*?)\1/s.exec(attributes)?.[2];
        this.#statements.push({ id, from: line, to: line + whole.split('\n').length - 1, annotations: pending });
        inside = pending;
      } else this.#refuse(pending);
      pending = noAnnotations();
      depth += slash ? -1 : attributes.endsWith('/') ? 0 : 1;
      if (depth <= 1) inside = undefined;
    }
    this.#refuse(pending);
    for (const { annotations } of this.#lacksImport ? this.#statements : []) {
      if (annotations.types.size + annotations.params.size > 0) annotations.isFaulty = true;
    }
  }

  of({ id, location }: MappedStatement): Annotations {
    const line = location?.line ?? 0;
    const here = this.#statements.filter(({ from, to }) => from <= line && line <= to);
    return (here.find((each) => id.endsWith(`.${each.id}`)) ?? here[0])?.annotations ?? noAnnotations();
  }

  #read(text: string, location: SourceLocation, into: Annotations): void {
    const [, word, rest = ''] = /^(@\w+)\s*(.*)$/s.exec(text) ?? [];
    if (word === undefined) return;
    if (word === '@one') into.one = location;
    else if (text === '@many') into.many = location;
    else if (word === '@import') {
      const [, names, , module] = IMPORT.exec(rest) ?? [];
      if (names && module) this.imports.push({ names: names.split(/\s*,\s*/), module, location });
      else {
        this.#lacksImport = true;
        this.#fail(location, "Write @import { Name } from './module.js'.");
      }
    } else if (word === '@type' || word === '@param') this.#readOverride(word, rest, location, into);
    else if (!OTHER_WORDS.test(word)) {
      const advice = didYouMean(word, WORDS);
      if (advice) this.#fail(location, `${word} is not an annotation.${advice}`, into);
      else if (rest === '' && didYouMean(word, ['@many']))
        this.problems.push(problemAt(location, 'warning', `${word} is ignored. Did you mean '@many'?`));
    }
  }

  #readOverride(word: '@type' | '@param', text: string, location: SourceLocation, into: Annotations): void {
    const [, path = '', type] = /^([^:]*?)\s*:\s*(.+)$/s.exec(text) ?? [];
    if (type !== undefined && isOneType(type)) {
      (word === '@type' ? into.types : into.params).set(path, { type, location });
    } else if (type === undefined && word === '@param') {
      // Java's comments have these too.
      this.problems.push(problemAt(location, 'warning', 'This @param is ignored. Write @param NAME: TYPE.'));
    } else this.#fail(location, `Write ${word} NAME: TYPE, with one TypeScript type and nothing after it.`, into);
  }

  #refuse({ one, many, types, params }: Annotations): void {
    for (const location of [one, many, ...[...types.values(), ...params.values()].map((each) => each.location)]) {
      if (location) this.#fail(location, 'This annotation belongs just before a statement, or inside one.');
    }
  }

  #fail(location: SourceLocation, message: string, spoilt?: Annotations): void {
    if (spoilt) spoilt.isFaulty = true;
    this.problems.push(problemAt(location, 'error', message));
  }
}
