// Format 1, as docs/redis.md describes it. Any change needs a new number.
import { createHash } from 'node:crypto';
import type { CacheEntry } from '@tybatis/core';

/** Hashes UTF-16, because UTF-8 gives every lone surrogate the same bytes. */
export function digestOf(key: string): string {
  return createHash('sha256').update(key, 'utf16le').digest('hex');
}

function headerOf(digest: string, body: string | Buffer): string {
  return `1:${createHash('sha256').update(digest).update(body).digest('hex')}:`;
}

const HEADER_LENGTH = headerOf('', '').length;

function pack(value: unknown): unknown {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return value;
  if (typeof value === 'number') {
    if (Object.is(value, -0)) return { number: '-0' };
    return Number.isFinite(value) ? value : { number: String(value) };
  }
  if (typeof value === 'bigint') return { bigint: String(value) };
  if (value === undefined) return { undefined: true };
  const prototype = Object.getPrototypeOf(value);
  if (prototype === Array.prototype) return Array.from(value as unknown[], pack);
  if (prototype === Buffer.prototype) return { buffer: (value as Buffer).toString('base64') };
  if (prototype === Date.prototype) return { date: String((value as Date).getTime()) };
  if (prototype !== Object.prototype && prototype !== null) throw new TypeError('The format cannot keep this value.');
  const pairs = Object.entries(value).map(([name, member]) => [name, pack(member)]);
  return prototype ? { object: pairs } : { bare: pairs };
}

/** `Object.fromEntries` defines properties, so `__proto__` is a name like any other. */
function objectOf(pairs: [string, unknown][]): object {
  return Object.fromEntries(pairs.map(([name, member]) => [name, unpack(member)]));
}

function unpack(packed: unknown): unknown {
  if (packed === null || typeof packed !== 'object') return packed;
  if (Array.isArray(packed)) return packed.map(unpack);
  const [kind, content] = Object.entries(packed)[0] ?? [];
  switch (kind) {
    case 'number':
      return Number(content);
    case 'bigint':
      return BigInt(content);
    case 'undefined':
      return undefined;
    case 'buffer':
      return Buffer.from(String(content), 'base64');
    case 'date':
      return new Date(Number(content));
    case 'object':
      return objectOf(content);
    case 'bare':
      return Object.setPrototypeOf(objectOf(content), null);
    default:
      throw new TypeError('The format has no such kind of value.');
  }
}

function isEntry({ version, storedAt, resultSets }: CacheEntry): boolean {
  return (
    typeof version === 'string' &&
    typeof storedAt === 'number' &&
    resultSets.every(
      ({ columns, rows }) => columns.every(({ name }) => typeof name === 'string') && rows.every(Array.isArray),
    )
  );
}

/** Undefined if the entry holds something that would not come back the same, such as an instance of a class. */
export function encodeEntry(digest: string, { version, storedAt, resultSets }: CacheEntry): string | undefined {
  try {
    const body = JSON.stringify(
      pack({ version, storedAt, resultSets: resultSets.map(({ columns, rows }) => ({ columns, rows })) }),
    );
    return headerOf(digest, body) + body;
  } catch {
    return undefined;
  }
}

/** Undefined for anything but an intact entry of this format, stored for this key. */
export function decodeEntry(digest: string, stored: Buffer): CacheEntry | undefined {
  const body = stored.subarray(HEADER_LENGTH);
  if (stored.toString('latin1', 0, HEADER_LENGTH) !== headerOf(digest, body)) return undefined;
  try {
    const entry = unpack(JSON.parse(body.toString())) as CacheEntry;
    return isEntry(entry) ? entry : undefined;
  } catch {
    return undefined;
  }
}
