import { ConfigurationError } from '@tybatis/core';
import { decodeText, evidentEncoding } from './decode-text.js';

const FIX = 'Save it as UTF-8 and declare that, or name its real encoding in <?xml version="1.0" encoding="…"?>.';

/** The text of an XML file, by its byte-order mark, else its declared encoding, else UTF-8. */
export function decodeXml(bytes: Buffer, file: string): string {
  return decodeText(bytes, evidentEncoding(bytes) ?? declaredEncoding(bytes, file), file, FIX);
}

function declaredEncoding(bytes: Buffer, file: string): string {
  const declared = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']*)["']/.exec(bytes.toString('latin1', 0, 1024))?.[1];
  if (declared === undefined) return 'UTF-8';
  if (!/^(?:utf-?(?:16|32)|unicode$|ucs-2)/i.test(declared)) return declared;
  const reason = `The file declares the encoding ${declared}, but its bytes are not ${declared}. Declare the real one.`;
  throw new ConfigurationError(reason, { location: { file, line: 1 } });
}
