import { describe, expect, it } from 'vitest';
import { describeWith } from '../../../tests/support/servers.js';
import { RowReader } from '../src/internals/row-reader.js';
import { open } from './support.js';

const TEXTS = [
  '',
  'a',
  'é',
  'twelve chars',
  'thirteen char',
  'thirteen chér',
  'y'.repeat(32),
  'z'.repeat(33),
  '\ufeffbom',
  '日本語',
  '😀',
  `${'x'.repeat(47)}é`,
  '語'.repeat(48),
  '語'.repeat(49),
];

function message(code: string, ...parts: Buffer[]): Buffer {
  const bytes = Buffer.concat([Buffer.from(`${code}size`), ...parts]);
  bytes.writeInt32BE(bytes.length - 1, 1);
  return bytes;
}

function dataRow(values: unknown[]): Buffer {
  const cells = values.map((value) => {
    const cell = Buffer.from(`size${value ?? ''}`);
    cell.writeInt32BE(value === null ? -1 : cell.length - 4);
    return cell;
  });
  return message('D', Buffer.from([0, values.length]), ...cells);
}

describe('the reader of rows', () => {
  const rows = TEXTS.map((text, i) => [i % 2 ? -i * 1001 : i, text, null]);
  const others = [message('2'), message('N', Buffer.from('Da notice')), message('Z', Buffer.from('I'))];
  const [first, ...rest] = rows.map(dataRow);
  const bytes = Buffer.concat([others[0], first, others[1], ...rest, others[2]]);

  function read(size: number, target) {
    const passed = [];
    const reader = new RowReader(
      () => target,
      (messages) => passed.push(messages),
    );
    for (let at = 0; at < bytes.length; at += size) reader.read(bytes.subarray(at, at + size));
    return Buffer.concat(passed);
  }

  it('gives the same, wherever the bytes are split', () => {
    for (let size = 1; size <= bytes.length; size++) {
      const target = { rows: [], integers: [true] };
      expect(read(size, target).equals(Buffer.concat(others))).toBe(true);
      expect(target.rows).toEqual(rows);
    }
  });

  it('passes on rows that nobody wants', () => {
    expect(read(7, undefined)).toEqual(bytes);
  });
});

describeWith('pg', 'values on the wire', () => {
  it('are the same when a statement is new and when it is prepared', async () => {
    const { rows } = await open();
    const numbers = [
      0,
      -1,
      -2147483648,
      999999999999999,
      -99999999999999,
      2 ** 53 - 1,
      2n ** 53n + 1n,
      -(2n ** 63n),
      null,
    ];
    const values = [...TEXTS, 'é'.repeat(200_000), Buffer.from([0, 255]), Buffer.alloc(0), null];
    const sql = `select ${[...numbers.map(() => '?::bigint'), ...values.map(() => '?')]}`;
    for (let i = 0; i < 3; i++) {
      expect(await rows(sql, ...numbers, ...values)).toEqual([[...numbers, ...values]]);
      expect(await rows("select i, 'n' || i, array[i] from generate_series(1, 5000) i")).toEqual(
        Array.from({ length: 5000 }, (_, n) => [n + 1, `n${n + 1}`, [n + 1]]),
      );
    }
  });
});
