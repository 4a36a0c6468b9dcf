function byMark(bytes: Uint8Array): string | undefined {
  const [first, second, third] = bytes;
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'utf-8';
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

function strictly(bytes: Uint8Array, encoding: string | undefined): string | undefined {
  try {
    return encoding && new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return undefined;
  }
}

/** Latin-1's accented letters stand alone among plain ones, and many such pairs would pass for GBK. */
function looksWestern(text: string): boolean {
  return !/[\x80-\xff]{3}|(?<![A-Za-z])[\x80-\xff]{2}(?![A-Za-z])/.test(text);
}

/** By its byte-order mark; else as UTF-8, as its XML declaration says, as GBK or as Latin-1. Lines end in `\n`. */
export function decodeText(bytes: Buffer): string {
  const marked = byMark(bytes);
  const text = marked ? new TextDecoder(marked).decode(bytes) : (strictly(bytes, 'utf-8') ?? decodeLegacy(bytes));
  return text.replace(/\r\n?/g, '\n');
}

function decodeLegacy(bytes: Buffer): string {
  const latin = bytes.toString('latin1');
  const declared = /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(latin)?.[1];
  return strictly(bytes, declared) ?? (looksWestern(latin) ? undefined : strictly(bytes, 'gb18030')) ?? latin;
}
