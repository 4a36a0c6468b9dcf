import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { ConfigurationError } from '@tybatis/core';

/** Java's names for encodings that TextDecoder knows by others. */
const ALIASES: readonly (readonly [RegExp, string])[] = [
  [/^(?:ms|cp|windows-)936$/i, 'gbk'],
  [/^(?:ms|cp)949$|^euc_kr$/i, 'euc-kr'],
  [/^cp932$/i, 'shift_jis'],
  [/^iso8859_1$|^latin-1$/i, 'iso-8859-1'],
];
const DOUBLE_BYTE = /^(?:gb|big5|euc-|shift_jis)/;
/** A few double-byte characters can be valid UTF-8 by chance, but not as words like these. */
const WORDS = /[\u0800-\uffff]|[a-z][À-ž]|[À-ž][a-z]|[ά-ώА-я]{4}/i;

/** The encoding that a byte-order mark, or the zero bytes of ASCII characters, give away. */
export function evidentEncoding([first, second, third, fourth]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'UTF-8';
  if ((first === 0 && second === 0) || (third === 0 && fourth === 0)) return 'UTF-32';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'UTF-16LE';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'UTF-16BE';
  return undefined;
}

/** The text of a file in `encoding`. Bytes that are not in it are an error, which ends with `fix`. */
export function decodeText(bytes: Buffer, encoding: string, file: string, fix: string): string {
  const decoder = strictDecoder(encoding, file);
  function refuse(text: string, misfit: RegExp, cause: string): void {
    const offset = text.search(misfit);
    if (offset < 0) return;
    const line = text.slice(0, offset).split(/\r\n?|\n/).length;
    throw new ConfigurationError(`The file's bytes are ${cause}. ${fix}`, { location: { file, line } });
  }

  const invalid = `not valid ${encoding}`;
  if (/ascii/i.test(encoding)) refuse(bytes.toString('latin1'), /[\x80-\xff]/, invalid);
  // Older encodings take nearly any bytes, and would turn UTF-8 into other characters without a word.
  if (!decoder.encoding.startsWith('utf') && isUtf8(bytes)) {
    refuse(bytes.toString(), DOUBLE_BYTE.test(decoder.encoding) ? WORDS : /[\x80-\uffff]/, `UTF-8, not ${encoding}`);
  }
  // TextDecoder takes ISO-8859-1 to mean windows-1252, which has characters where it has none.
  if (decoder.encoding === 'windows-1252' && !encoding.includes('1252')) {
    const text = bytes.toString('latin1');
    refuse(text, /[\x80-\x9f]/, `${invalid}, but may be windows-1252`);
    return text;
  }
  try {
    // Unless it streams, Node 20 reads windows-1252 as ISO-8859-1.
    return decoder.decode(bytes, { stream: decoder.encoding === 'windows-1252' });
  } catch {
    const text = new TextDecoder(decoder.encoding).decode(bytes);
    refuse(text, /\ufffd|$/, invalid);
    return text;
  }
}

function strictDecoder(encoding: string, file: string): TextDecoder {
  try {
    return new TextDecoder(ALIASES.find(([names]) => names.test(encoding))?.[1] ?? encoding, { fatal: true });
  } catch {
    const reason = `The encoding '${encoding}' is not supported. Save the file as UTF-8.`;
    throw new ConfigurationError(reason, { location: { file, line: 1 } });
  }
}
