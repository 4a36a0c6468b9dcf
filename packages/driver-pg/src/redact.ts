export interface ServerError extends Error {
  readonly code?: string;
  readonly constraint?: string;
  readonly routine?: string;
}

const HIDDEN = '…';
const WORD_CHARACTER = /[\p{L}\p{N}_]/u;

function textsOf(value: unknown, seen = new Set<unknown>()): string[] {
  if (value === null || value === undefined || seen.has(value)) return [];
  if (typeof value !== 'object') return [String(value)];
  seen.add(value);
  if (value instanceof Date) return [];
  if (ArrayBuffer.isView(value)) {
    const bytes = Buffer.from(value.buffer, value.byteOffset, Math.min(value.byteLength, 4096));
    return [bytes.toString('hex'), bytes.toString()];
  }
  return Object.values(value).flatMap((each) => textsOf(each, seen));
}

/** Short values are hidden only as whole words, or `e` would leave nothing to read. */
function hide(message: string, value: string): string {
  return message.replaceAll(value, (match, at: number) => {
    const isInWord = WORD_CHARACTER.test(message.charAt(at - 1) + message.charAt(at + value.length));
    return isInWord && value.length < 4 ? match : HIDDEN;
  });
}

/** The server's message without the statement's values. Its detail, which lists whole rows, is never used. */
export function redact({ message, code = '', routine }: ServerError, sql: string, values: readonly unknown[]): string {
  const isRaised = routine === 'exec_stmt_raise' || code.startsWith('P0');
  if (!isRaised && /^(23|25|40|57|22001|22012)/.test(code)) return message;
  if (!isRaised && code.startsWith('22')) {
    // The server may quote a part of a value, or a changed one.
    const bare = message.replace(/["«»„].*["«»“]/s, `"${HIDDEN}"`).replace(/: [^"].*/s, `: ${HIDDEN}`);
    return bare.replace(/(?<![\w(])-?\d[\w.:-]*/g, HIDDEN);
  }
  const texts = textsOf(values)
    .filter(Boolean)
    .sort((a, b) => b.length - a.length);
  if (isRaised || !/^(42|3F|0A|55)/.test(code)) return texts.reduce(hide, message);

  // These quote names, which are values only where the SQL does not have them, as in ?::regclass.
  const source = sql.toLowerCase();
  const foreign = texts.filter((text) => !source.includes(text.toLowerCase()));
  return foreign
    .reduce((rest, text) => rest.replaceAll(`"${text}"`, `"${HIDDEN}"`), message)
    .replace(/"([^"]+)"/g, (quoted, name: string) => {
      const part = name.toLowerCase();
      return !source.includes(part) && foreign.some((text) => text.toLowerCase().includes(part))
        ? `"${HIDDEN}"`
        : quoted;
    });
}
