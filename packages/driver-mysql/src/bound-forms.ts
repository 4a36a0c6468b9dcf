import { codeTokens, mysqlSyntax, type Token } from '@tybatis/sql';

const INTRODUCER = /^(?:n|_(?:binary|utf8\w*|latin1|ascii|gbk))$/i;
const TEMPORAL = /^(?:date|time|timestamp)$/i;
const ENDS_POSITION = ['', ',', ')', 'asc', 'desc', 'limit', 'having', 'order', 'with', 'for', 'union', 'lock'];
const ENDS_LIST = ['limit', 'having', 'union', 'select', 'separator', 'rows', 'range', 'on'];

const endOf = ({ start, text }: Token): number => start + text.length;
const isText = (token: Token | undefined): boolean => token?.kind === 'string' || token?.kind === 'placeholder';

/** The same statement, with functions in place of the forms that take only literals. The placeholders keep their order. */
export function withBoundForms(sql: string): string {
  const tokens = codeTokens(sql, mysqlSyntax);
  const text = (at: number): string => tokens[at]?.text ?? '';
  let result = '';
  let copied = 0;
  const replace = (first: number, last: number, form: string): void => {
    const { start } = tokens[first] as Token;
    if (start < copied) return;
    result += `${sql.slice(copied, start)} ${form} `;
    copied = endOf(tokens[last] as Token);
  };

  for (let at = 0; at < tokens.length; at++) {
    if (!isText(tokens[at])) continue;
    const first = at;
    while (isText(tokens[at + 1])) at++;
    const run = tokens.slice(first, at + 1).map((token) => token.text);
    if (!run.includes('?')) continue;
    const before = text(first - 1);
    if (run.length > 1) {
      const isSpaced = (tokens[at] as Token).start > endOf(tokens[first] as Token);
      const isAlias = run.length === 2 && run[1] !== '?' && isSpaced && /^(?:,|from|union|)$/i.test(text(at + 1));
      const lead = INTRODUCER.test(before) && run[0] !== '?' ? before : '';
      if (!isAlias) replace(lead ? first - 1 : first, at, `concat(${lead}${run.join(', ')})`);
    } else if (TEMPORAL.test(before)) replace(first - 1, at, `${before}(?)`);
    else if (/^n$/i.test(before) && sql[(tokens[first] as Token).start - 1] === before) replace(first - 1, at, '?');
    else if (before === '->' || before === '->>') {
      let column = first - 2;
      while (text(column - 1) === '.') column -= 2;
      if (column < 0) continue;
      const extract = `json_extract(${sql.slice(tokens[column]?.start, tokens[first - 1]?.start)}, ?)`;
      replace(column, at, before === '->' ? extract : `json_unquote(${extract})`);
    }
  }
  return result + sql.slice(copied);
}

/** The placeholders that are a whole item of ORDER BY or GROUP BY, where only a literal number names a column. */
export function positionPlaceholders(tokens: readonly Token[]): number[] | undefined {
  const word = (at: number): string => tokens[at]?.text.toLowerCase() ?? '';
  const positions: number[] = [];
  const isInList = [false];
  let index = 0;
  for (const at of tokens.keys()) {
    const text = word(at);
    if (text === '(') isInList.unshift(false);
    else if (text === ')') isInList.shift();
    else if (text === 'by') isInList[0] = ['order', 'group'].includes(word(at - 1));
    else if (ENDS_LIST.includes(text)) isInList[0] = false;
    else if (text === '?') {
      if (isInList[0] && ['by', ','].includes(word(at - 1)) && ENDS_POSITION.includes(word(at + 1)))
        positions.push(index);
      index++;
    }
  }
  return positions.length > 0 ? positions : undefined;
}
