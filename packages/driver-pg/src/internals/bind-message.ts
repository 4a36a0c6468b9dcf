const BIND = 0x42;
/** Up to this length, copying a text here is quicker than a native call. */
const SHORT = 48;

type Value = string | Buffer | null;

/** A UTF-16 unit takes at most three bytes. */
function mostBytesOf(value: Value): number {
  if (typeof value !== 'string') return value?.length ?? 0;
  return value.length <= SHORT ? value.length * 3 : Buffer.byteLength(value);
}

/** Gives the number of bytes written. */
function writeText(bytes: Buffer, text: string, at: number): number {
  const { length } = text;
  if (length > SHORT) return bytes.write(text, at);
  for (let i = 0; i < length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return bytes.write(text, at);
    bytes[at + i] = code;
  }
  return length;
}

/** A Bind that asks for text. pg-protocol's makes two native calls for each value, which a batch has by the thousand. */
export function bindMessage(portal: string, statement: string, values: readonly Value[]): Buffer {
  let most = 13 + mostBytesOf(portal) + mostBytesOf(statement) + 6 * values.length;
  let hasBytes = false;
  for (const value of values) {
    most += mostBytesOf(value);
    hasBytes ||= value !== null && typeof value !== 'string';
  }
  const bytes = Buffer.allocUnsafe(most);
  bytes[0] = BIND;
  let at = bytes.writeUInt8(0, 5 + writeText(bytes, portal, 5));
  at = bytes.writeUInt8(0, at + writeText(bytes, statement, at));
  // Past the limit the count wraps, as it does in Parse, and the server refuses the statement.
  const count = values.length & 0xffff;
  // With no list of formats, every value is text.
  at = bytes.writeUInt16BE(hasBytes ? count : 0, at);
  if (hasBytes) for (const value of values) at = bytes.writeUInt16BE(Buffer.isBuffer(value) ? 1 : 0, at);
  at = bytes.writeUInt16BE(count, at);
  for (const value of values) {
    const start = at + 4;
    const length =
      value === null ? -1 : typeof value === 'string' ? writeText(bytes, value, start) : value.copy(bytes, start);
    bytes.writeInt32BE(length, at);
    at = start + Math.max(length, 0);
  }
  at = bytes.writeUInt16BE(0, at);
  bytes.writeInt32BE(at - 1, 1);
  return bytes.subarray(0, at);
}
