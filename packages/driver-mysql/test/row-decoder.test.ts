import fc from 'fast-check';
import { expect, it, vi } from 'vitest';
import { describeWith } from '../../../tests/support/servers.js';
import { RowDecoder } from '../src/row-decoder.js';
import { open } from './support.js';

const integers = (bits: number, isSigned: boolean) => {
  const min = isSigned ? -(1n << BigInt(bits - 1)) : 0n;
  return fc.bigInt({ min, max: min + (1n << BigInt(bits)) - 1n });
};
// Some share a length, in bytes or in characters, and 'Ã©' has the codes of the bytes of 'é'.
const texts = fc.constantFrom(
  '',
  'a',
  'b',
  'ab',
  'é',
  'Ã©',
  'a😀',
  'a longer é',
  '\0',
  ...[8, 9, 32, 33, 250, 251, 70_000].map((n) => 'x'.repeat(n)),
);
const moments = fc.constantFrom('2024-02-29 00:00:00', '1999-12-31 23:59:59.012');
const COLUMNS = {
  ...Object.fromEntries(
    Object.entries({ tinyint: 8, smallint: 16, mediumint: 24, int: 32, bigint: 64 }).flatMap(([type, bits]) => [
      [type, integers(bits, true)],
      [`${type} unsigned`, integers(bits, false)],
    ]),
  ),
  mediumtext: texts,
  longtext: texts,
  'char(3)': fc.constantFrom('ab', 'ac', 'é'),
  double: fc.double({ noNaN: true, noDefaultInfinity: true }),
  'decimal(9, 2)': fc.constantFrom('0.00', '-12.50'),
  date: fc.constant('2024-02-29'),
  'datetime(3)': moments,
  'timestamp(6) null': moments,
};

describeWith('mysql', 'the MySQL row decoder', () => {
  it('gives the values that mysql2 gives', async () => {
    const columns = Object.keys(COLUMNS).map((type, i) => `c${i} ${type}`);
    const { run, rows } = await open(`create table t (${columns}) character set utf8mb4`);
    const row = fc.tuple(...Object.values(COLUMNS).map((values) => fc.option(values)));
    for (const values of fc.sample(row, { seed: 16, numRuns: 300 }))
      await run(`insert into t values (${values.map(() => '?')})`, values);
    const next = vi.spyOn(RowDecoder.prototype, 'next');
    // The first run of a statement is read by mysql2.
    const expected = await rows('select * from t');
    expect(next).toHaveBeenCalledTimes(0);
    expect(await rows('select * from t')).toEqual(expected);
    expect(next).toHaveBeenCalledTimes(300);
  });
});
