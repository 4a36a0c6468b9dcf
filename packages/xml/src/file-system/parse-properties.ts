import { isUtf8 } from 'node:buffer';
import { ConfigurationError, type SourceLocation } from '@tybatis/core';
import { decodeText, evidentEncoding } from '../document/decode-text.js';

/** Control codes, a character of UTF-8, or a run such as double-byte text makes. */
const NOT_LATIN_1 = /[\x80-\x9f]|[\xc2-\xc5][\xa0-\xbf]|[\xa1-\xff]{4}/;
const FIX = 'Save it as UTF-8.';
const ESCAPES: Readonly<Record<string, string>> = { t: '\t', n: '\n', r: '\r', f: '\f' };

/** Reads a Java `.properties` file: by its byte-order mark, else as UTF-8 or, failing that, ISO-8859-1. */
export function parseProperties(bytes: Buffer, file: string): Record<string, string> {
  const encoding = evidentEncoding(bytes) ?? (isUtf8(bytes) ? 'UTF-8' : undefined);
  const text = encoding ? decodeText(bytes, encoding, file, FIX) : bytes.toString('latin1');
  const lines = text.split(/\r\n?|\n/).map((line) => line.replace(/^[ \t\f]+/, ''));
  const entries: [string, string][] = [];
  for (let index = 0; index < lines.length; index++) {
    let line = lines[index] as string;
    if (line === '' || line[0] === '#' || line[0] === '!') continue;
    const location = { file, line: index + 1 };
    let entry = '';
    for (; isContinued(line); line = lines[++index] ?? '') entry += line.slice(0, -1);
    entry += line;
    if (!encoding && NOT_LATIN_1.test(entry)) {
      throw new ConfigurationError(`The file's bytes are neither UTF-8 nor ISO-8859-1. ${FIX}`, { location });
    }

    const keyEnd = endOfKey(entry);
    const value = entry.slice(keyEnd).replace(/^[ \t\f]*[=:]?[ \t\f]*/, '');
    if (entry) entries.push([decodeEscapes(entry.slice(0, keyEnd), location), decodeEscapes(value, location)]);
  }
  return Object.fromEntries(entries);
}

function isContinued(line: string): boolean {
  let backslashes = 0;
  while (line[line.length - 1 - backslashes] === '\\') backslashes++;
  return backslashes % 2 === 1;
}

function endOfKey(entry: string): number {
  let end = 0;
  while (end < entry.length && !'=: \t\f'.includes(entry.charAt(end))) end += entry[end] === '\\' ? 2 : 1;
  return end;
}

function decodeEscapes(text: string, location: SourceLocation): string {
  return text.replace(/\\(u[\da-fA-F]{4}|.)/gs, (_whole, escaped: string) => {
    if (escaped === 'u') {
      throw new ConfigurationError('\\u needs four hexadecimal digits. Write \\\\ for a backslash.', { location });
    }
    if (escaped.length > 1) return String.fromCharCode(Number.parseInt(escaped.slice(1), 16));
    return ESCAPES[escaped] ?? escaped;
  });
}
