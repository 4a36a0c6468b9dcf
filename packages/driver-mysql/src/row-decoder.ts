import mysql from 'mysql2';
import type { Field } from './client.js';

/** mysql2's view of one message. */
export interface Packet {
  readonly buffer: Buffer;
  offset: number;
  readInt8(): number;
  readSInt8(): number;
  readInt16(): number;
  readSInt16(): number;
  readInt32(): number;
  readSInt32(): number;
  readInt64(): number | string;
  readSInt64(): number | string;
  readDouble(): number;
  readLengthCodedString(encoding: string): string | null;
  readDateTimeString(decimals: number | undefined, separator: null, type: number): string;
  ensureWithinPacket(): void;
}

const { Types } = mysql;
const UNSIGNED = 32;
const BINARY_CHARSET = 63;
/** Up to this many bytes, a loop here costs less than a call into Node. */
const SHORT_TEXT = 32;
/** mysql2 has a quicker way still for these. */
const TINY_TEXT = 8;

const INT = 0;
const TEXT = 1;
const OTHER = 2;

type Read = (packet: Packet, field: Field) => unknown;

const isUnsigned = ({ flags = 0 }: Field): boolean => (flags & UNSIGNED) !== 0;
const readText: Read = (packet) => packet.readLengthCodedString('utf8');
const readInt: Read = (packet, field) => (isUnsigned(field) ? packet.readInt32() : packet.readSInt32());
const readMoment: Read = (packet, field) => packet.readDateTimeString(field.decimals, null, field.columnType);

const READS: (Read | undefined)[] = new Array(256).fill(undefined);
READS[Types.TINY] = (packet, field) => (isUnsigned(field) ? packet.readInt8() : packet.readSInt8());
READS[Types.SHORT] = (packet, field) => (isUnsigned(field) ? packet.readInt16() : packet.readSInt16());
READS[Types.LONG] = READS[Types.INT24] = readInt;
READS[Types.LONGLONG] = (packet, field) => (isUnsigned(field) ? packet.readInt64() : packet.readSInt64());
READS[Types.DOUBLE] = (packet) => packet.readDouble();
READS[Types.NEWDECIMAL] = (packet) => packet.readLengthCodedString('ascii');
READS[Types.DATE] = READS[Types.DATETIME] = READS[Types.TIMESTAMP] = readMoment;
READS[Types.VAR_STRING] = READS[Types.STRING] = READS[Types.BLOB] = readText;

function kindOf(field: Field): number | undefined {
  const read = READS[field.columnType];
  if (read === readText) return field.encoding === 'utf8' && field.characterSet !== BINARY_CHARSET ? TEXT : undefined;
  return read && (read === readInt && !isUnsigned(field) ? INT : OTHER);
}

/** Compared from the end, where the values of a column tend to differ. False for all but ASCII. */
function spells(buffer: Buffer, start: number, text: string): boolean {
  for (let i = text.length - 1; i >= 0; i--) {
    const byte = buffer[start + i] as number;
    if (byte !== text.charCodeAt(i) || byte > 127) return false;
  }
  return true;
}

const codesByLength = Array.from({ length: SHORT_TEXT + 1 }, (_, length) => Array.from({ length }, () => 0));

function asciiAt(buffer: Buffer, start: number, length: number): string | undefined {
  const codes = codesByLength[length] as number[];
  for (let i = 0; i < length; i++) {
    const byte = buffer[start + i] as number;
    if (byte > 127) return undefined;
    codes[i] = byte;
  }
  return String.fromCharCode.apply(null, codes);
}

/**
 * Reads the binary rows of the common types to the values that mysql2 gives. A text that repeats the one above it, as
 * a joined parent's does, is not made again.
 */
export class RowDecoder {
  readonly #fields: readonly Field[];
  readonly #kinds: number[];
  /** Each row starts as a copy of the one before. V8 may put arrays from `new Array` straight into its old space. */
  #above: unknown[];

  static takes(fields: readonly Field[]): boolean {
    return fields.every((field) => kindOf(field) !== undefined);
  }

  constructor(fields: readonly Field[]) {
    this.#fields = fields;
    this.#kinds = fields.map(kindOf) as number[];
    this.#above = fields.map(() => null);
  }

  next(packet: Packet): unknown[] {
    const { buffer } = packet;
    const kinds = this.#kinds;
    const row = this.#above.slice();
    // A byte of status, then a bit for each column that is null, from the third bit on.
    const nulls = packet.offset + 1;
    let at = nulls + ((kinds.length + 9) >> 3);
    for (let i = 0; i < kinds.length; i++) {
      const kind = kinds[i];
      const first = buffer[at] as number;
      if ((buffer[nulls + ((i + 2) >> 3)] as number) & (1 << ((i + 2) & 7))) row[i] = null;
      else if (kind === INT) {
        row[i] =
          first |
          ((buffer[at + 1] as number) << 8) |
          ((buffer[at + 2] as number) << 16) |
          ((buffer[at + 3] as number) << 24);
        at += 4;
      } else if (kind === TEXT && first <= SHORT_TEXT) {
        const above = row[i];
        const mayRepeat = typeof above === 'string' && above.length === first;
        if (!mayRepeat || !spells(buffer, at + 1, above)) {
          packet.offset = at;
          row[i] = (first > TINY_TEXT && asciiAt(buffer, at + 1, first)) || packet.readLengthCodedString('utf8');
        }
        at += 1 + first;
      } else {
        const field = this.#fields[i] as Field;
        packet.offset = at;
        row[i] = (READS[field.columnType] as Read)(packet, field);
        at = packet.offset;
      }
    }
    packet.offset = at;
    packet.ensureWithinPacket();
    this.#above = row;
    return row;
  }
}
