import type { Duplex } from 'node:stream';

const DATA_ROW = 0x44;
/** A message's code and length. */
const HEADER = 5;
const MINUS = 0x2d;
const ZERO = 0x30;
/** Any number with no more digits than this is exact. */
const LONGEST_INTEGER = 15;
/** V8 copies a substring up to this length. A longer one would keep its whole source alive. */
const LONGEST_COPIED = 12;
const WINDOW = 4096;
/** For each length, an array to hold a text's codes. */
const CODES = Array.from({ length: 33 }, (_, length) => Array.from({ length }, () => 0));

/** Where rows go. */
export interface RowTarget {
  readonly rows: unknown[][];
  /** For each column, whether it may be read as a number. Every other value is text or null. */
  readonly integers: readonly boolean[];
}

function int32At(bytes: Buffer, at: number): number {
  return (
    ((bytes[at] as number) << 24) |
    ((bytes[at + 1] as number) << 16) |
    ((bytes[at + 2] as number) << 8) |
    (bytes[at + 3] as number)
  );
}

function integerAt(bytes: Buffer, start: number, end: number): number {
  const isNegative = bytes[start] === MINUS;
  let number = 0;
  for (let at = isNegative ? start + 1 : start; at < end; at++) number = number * 10 + ((bytes[at] as number) - ZERO);
  return isNegative ? -number : number;
}

function isAscii(bytes: Buffer, start: number, end: number): boolean {
  let bits = 0;
  for (let at = start; at < end; at++) bits |= bytes[at] as number;
  return bits < 0x80;
}

/** A native call costs more than building a text of a few dozen characters here. */
function textAt(bytes: Buffer, start: number, end: number): string {
  const codes = end - start < CODES.length ? CODES[end - start] : undefined;
  if (!codes) return bytes.toString(undefined, start, end);
  for (let i = 0; i < codes.length; i++) {
    const code = bytes[start + i] as number;
    if (code >= 0x80) return bytes.toString(undefined, start, end);
    codes[i] = code;
  }
  return String.fromCharCode.apply(null, codes);
}

/** Reads rows straight from the server's bytes, and passes every other message on, whole and in order. */
export class RowReader {
  readonly #target: () => RowTarget | undefined;
  readonly #passOn: (messages: Buffer) => void;
  /** The start of a message, and how many more bytes it needs at least. */
  #pending: Buffer[] = [];
  #missing = 0;
  /** Some of the bytes as Latin-1. Cutting short texts from it saves a native call for each. */
  #window = '';
  #windowStart = 0;

  /** Rows are passed on too while `target` gives nothing. */
  constructor(target: () => RowTarget | undefined, passOn: (messages: Buffer) => void) {
    this.#target = target;
    this.#passOn = passOn;
  }

  /** Steps in before pg's parser, which must be between messages. Does nothing unless that is the only listener. */
  static attach(stream: Duplex, target: () => RowTarget | undefined): void {
    const [parse, ...others] = (stream.listeners?.('data') ?? []) as ((chunk: Buffer) => void)[];
    if (!parse || others.length > 0) return;
    const reader = new RowReader(target, parse.bind(stream));
    stream.on('data', (chunk) => reader.read(chunk)).off('data', parse);
  }

  read(chunk: Buffer): void {
    let bytes = chunk;
    if (this.#missing > 0) {
      this.#pending.push(chunk);
      this.#missing -= chunk.length;
      if (this.#missing > 0) return;
      bytes = Buffer.concat(this.#pending);
      this.#pending = [];
    }
    this.#window = '';
    this.#windowStart = 0;
    let handled = 0;
    let at = 0;
    while (at < bytes.length) {
      const end = at + HEADER > bytes.length ? at + HEADER : at + 1 + (int32At(bytes, at + 1) >>> 0);
      if (end > bytes.length) {
        this.#pending.push(bytes.subarray(at));
        this.#missing = end - bytes.length;
        break;
      }
      if (bytes[at] === DATA_ROW) {
        if (handled < at) this.#passOn(bytes.subarray(handled, at));
        const target = this.#target();
        target?.rows.push(this.#row(bytes, at + HEADER, target.integers));
        handled = target ? end : at;
      }
      at = end;
    }
    if (handled < at) this.#passOn(bytes.subarray(handled, at));
  }

  #row(bytes: Buffer, from: number, integers: readonly boolean[]): unknown[] {
    const count = ((bytes[from] as number) << 8) | (bytes[from + 1] as number);
    const row = new Array<unknown>(count);
    let end = from + 2;
    for (let i = 0; i < count; i++) {
      const length = int32At(bytes, end);
      const start = end + 4;
      end = length < 0 ? start : start + length;
      if (length < 0) row[i] = null;
      else if (integers[i] === true && length <= LONGEST_INTEGER) row[i] = integerAt(bytes, start, end);
      else if (length <= LONGEST_COPIED && isAscii(bytes, start, end)) row[i] = this.#shortText(bytes, start, end);
      else row[i] = textAt(bytes, start, end);
    }
    return row;
  }

  #shortText(bytes: Buffer, start: number, end: number): string {
    if (end > this.#windowStart + this.#window.length) {
      this.#window = bytes.toString('latin1', start, start + WINDOW);
      this.#windowStart = start;
    }
    return this.#window.slice(start - this.#windowStart, end - this.#windowStart);
  }
}
