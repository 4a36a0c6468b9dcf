import { toJson } from './terminal.js';

const MAX_WIDTH = 60;
const WIDE =
  /[\p{Script=Han}\p{Script=Hiragana}\p{Script=Katakana}\p{Script=Hangul}\p{Emoji_Presentation}\uFF01-\uFF60]/gu;

function widthOf(text: string): number {
  return [...text].length + (text.match(WIDE)?.length ?? 0);
}

function cellOf(value: unknown): string {
  if (value === undefined) return '';
  const text =
    value === null ? 'NULL' : typeof value === 'object' ? (toJson(value) ?? '').replace(/^"|"$/g, '') : String(value);
  // Stored text must not be able to move the cursor or colour the terminal.
  const characters = [...text.replace(/\p{Cc}/gu, (control) => (control === '\n' ? '\\n' : '\uFFFD'))];
  return characters.length > MAX_WIDTH ? `${characters.slice(0, MAX_WIDTH - 1).join('')}…` : characters.join('');
}

function isRecord(result: unknown): result is Record<string, unknown> {
  return (
    typeof result === 'object' && result !== null && ![Date, Uint8Array, Array].some((type) => result instanceof type)
  );
}

/** The lines of a table of results: the heading, a rule, and a line for each. */
export function tableOf(results: readonly unknown[]): string[] {
  const records = results.map((result) => (isRecord(result) ? result : { value: result }));
  const names = [...new Set(records.flatMap(Object.keys))];
  const rows = [names.map(cellOf), ...records.map((record) => names.map((name) => cellOf(record[name])))];
  const widths = names.map((_name, i) => rows.reduce((most, row) => Math.max(most, widthOf(row[i] ?? '')), 0));
  const [heading = '', ...lines] = rows.map((row) =>
    row
      .map((cell, i) => cell + ' '.repeat((widths[i] ?? 0) - widthOf(cell)))
      .join('  ')
      .trimEnd(),
  );
  return [heading, widths.map((width) => '─'.repeat(width)).join('  '), ...lines];
}
