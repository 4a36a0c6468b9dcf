import { TextDecoder } from 'node:util';
import { ConfigurationError } from '@tybatis/core';

/** The text of an XML file, by its byte-order mark, else its declared encoding, else UTF-8. */
export function decodeXml(bytes: Buffer, file: string): string {
  const encoding = evidentEncoding(bytes) ?? declaredEncoding(bytes, file);
  // TextDecoder takes these names to mean windows-1252.
  if (/^(iso[-_]?8859[-_]1|latin-?1)$/i.test(encoding)) return bytes.toString('latin1');
  const mismatch = (text: string, offset: number) =>
    new ConfigurationError(
      `The file's bytes are not valid ${encoding}. Save it as ${encoding}, or name its real encoding in <?xml version="1.0" encoding="…"?>.`,
      { location: { file, line: text.slice(0, Math.max(offset, 0)).split('\n').length } },
    );

  if (/^(us-)?ascii$/i.test(encoding)) {
    const text = bytes.toString('latin1');
    const offset = text.search(/[\x80-\xff]/);
    if (offset >= 0) throw mismatch(text, offset);
    return text;
  }
  const decoder = strictDecoder(encoding, file);
  try {
    return decoder.decode(bytes);
  } catch {
    const text = new TextDecoder(encoding).decode(bytes);
    throw mismatch(text, text.indexOf('\ufffd'));
  }
}

function evidentEncoding([first, second, third]: Buffer): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return 'UTF-8';
  if ((first === 0xff && second === 0xfe) || (first && second === 0)) return 'UTF-16LE';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second)) return 'UTF-16BE';
  return undefined;
}

function declaredEncoding(bytes: Buffer, file: string): string {
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/.exec(bytes.toString('latin1', 0, 1024))?.[1];
  if (declared === undefined) return 'UTF-8';
  if (!/^utf-?(16|32)/i.test(declared)) return declared;
  const reason = `The file declares the encoding ${declared}, but its bytes are not ${declared}. Declare the real one.`;
  throw new ConfigurationError(reason, { location: { file, line: 1 } });
}

function strictDecoder(encoding: string, file: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    const reason = `The encoding '${encoding}' is not supported. Save the file as UTF-8, and declare that.`;
    throw new ConfigurationError(reason, { location: { file, line: 1 } });
  }
}
