import type { Token } from '@tybatis/sql';

/** One value of a VALUES row: the index of a lone placeholder, a lone NULL or DEFAULT, a lone 0, or anything else. */
export type Cell = number | 'generated' | 'zero' | 'expression';

export interface InsertShape {
  /** As written. */
  readonly table: string;
  /** In lower case; undefined without a column list. */
  readonly columns: readonly string[] | undefined;
  /** Undefined for INSERT … SELECT. INSERT … SET has one row, with no cells. */
  readonly rows: readonly (readonly Cell[])[] | undefined;
  readonly ignores: boolean;
  /** REPLACE, or ON DUPLICATE KEY UPDATE. */
  readonly overwrites: boolean;
}

const MODIFIERS = ['LOW_PRIORITY', 'DELAYED', 'HIGH_PRIORITY', 'IGNORE', 'INTO'];

/** Reads an INSERT or REPLACE from its tokens, less whitespace and comments. */
export function insertShape(tokens: readonly Token[]): InsertShape {
  const words = tokens.map(({ text }) => text.toUpperCase());
  let at = 1;
  let placeholders = 0;

  /** Passes a list in parentheses, and gives the tokens of each item with the count of placeholders before it. */
  function readList(): { tokens: Token[]; placeholder: number }[] {
    const items = [{ tokens: [] as Token[], placeholder: placeholders }];
    for (let depth = 1, token = tokens[++at]; token; token = tokens[++at]) {
      if (token.text === '(') depth++;
      if (token.text === ')' && --depth === 0) break;
      if (token.kind === 'placeholder') placeholders++;
      if (token.text === ',' && depth === 1) items.push({ tokens: [], placeholder: placeholders });
      else items.at(-1)?.tokens.push(token);
    }
    at++;
    return items;
  }

  function readRows(): Cell[][] {
    const rows: Cell[][] = [];
    do {
      at += words[at + 1] === 'ROW' ? 2 : 1;
      const cells = readList().map(({ tokens: [first, second], placeholder }): Cell => {
        if (second) return 'expression';
        if (first?.kind === 'placeholder') return placeholder;
        if (first?.text === '0') return 'zero';
        return !first || /^(?:null|default)$/i.test(first.text) ? 'generated' : 'expression';
      });
      rows.push(cells);
    } while (words[at] === ',');
    return rows;
  }

  while (MODIFIERS.includes(words[at] ?? '')) at++;
  const ignores = words.slice(1, at).includes('IGNORE');
  const name = tokens.slice(at, at + (words[at + 1] === '.' ? 3 : 1));
  at += name.length;
  if (words[at] === 'PARTITION') {
    at++;
    readList();
  }
  const hasColumns = words[at] === '(' && !['SELECT', 'WITH', '('].includes(words[at + 1] ?? '');
  const columns = hasColumns
    ? readList().map((item) => (item.tokens.at(-1)?.text ?? '').replace(/^[`"]|[`"]$/g, '').toLowerCase())
    : undefined;
  const source = words[at];
  return {
    table: name.map(({ text }) => text).join(''),
    columns,
    rows: source === 'VALUES' || source === 'VALUE' ? readRows() : source === 'SET' ? [[]] : undefined,
    ignores,
    overwrites: words[0] === 'REPLACE' || words.some((word, i) => word === 'DUPLICATE' && words[i + 1] === 'KEY'),
  };
}
