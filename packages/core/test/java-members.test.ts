import { describe, expect, it } from 'vitest';
import { ExpressionError } from '../src/errors/usage-errors.js';
import { compileExpression } from '../src/expression/index.js';

const sample = () => ({
  price: '120.50',
  fee: '8.25',
  huge: '12345678901234567890.75',
  ids: [3, 1, 3, 2],
  tags: new Set(['b', 'a']),
  days: [new Date(5), new Date(5)],
  spare: ['x', 'y', 'z', 'w'],
  ints: new Int32Array([1, 2]),
  ranks: { b: 2, a: 1 },
  many: 2_000_000_000,
});

/** Also asserts that the parameter is as it was. */
function evaluate(source) {
  const data = sample();
  try {
    return compileExpression(source, { strictEquality: false, statics: new Map() })({ lookup: (name) => data[name] });
  } finally {
    expect(data).toEqual(sample());
  }
}

describe('decimals', () => {
  it.each([
    ['price > fee and fee < 9 and fee < "10"', true],
    ["price.compareTo('120.5')", 0],
    ["huge < '12345678901234567890.76'", true],
    ["price == '120.5'", false],
    ["'20' < '3' and '1.10.0' < '1.9.0'", true],
    ['price.compareToIgnoreCase(fee)', -1],
    ['price.add(fee)', '128.75'],
    ["price.add(fee) == '128.750'", true],
    ["'6'.add('4') > '6'.add('3')", true],
    ['huge.subtract(fee)', '12345678901234567882.50'],
    ['price.multiply(fee)', '994.1250'],
    ['price.divide(4)', '30.125'],
    ['price.divide(fee, 3, @java.math.RoundingMode@DOWN)', '14.606'],
    ['price.divide(fee, @java.math.BigDecimal@ROUND_UP)', '14.61'],
    ['price.divide(fee, @java.math.MathContext@DECIMAL32)', '14.60606'],
    ['fee.setScale(1, @RoundingMode@HALF_EVEN)', '8.2'],
    ['fee.negate().setScale(1, @RoundingMode@HALF_UP)', '-8.3'],
    ['price.stripTrailingZeros().toPlainString()', '120.5'],
    ['price.movePointRight(2)', 12050],
    ['{price.scale(), price.precision(), price.scale}', [2, 5, null]],
    ['huge.longValue()', 12345678901234567890n],
    ['@BigDecimal@valueOf(150, 2)', '1.50'],
    ['@BigDecimal@valueOf(0.1).add(0.2)', 0.3],
    ['@BigDecimal@TEN.add(missing)', 10],
    ["'0.30' - '0.10'", 0.2],
    ['price + fee', '120.508.25'],
  ])('%s', (source, expected) => expect(evaluate(source)).toEqual(expected));

  it.each([
    ['price.divide(fee)', /RoundingMode/],
    ['fee.setScale(1)', /RoundingMode/],
    ["price.divide('0.00')", /by zero/],
    ['price.add(missing)', /null could not be read/],
    ['price.intValueExact()', /not a whole number/],
  ])('refuses %s', (source, reason) => expect(() => evaluate(source)).toThrow(reason));
});

describe('collections', () => {
  it.each([
    ['tags.toArray(new String[0])', ['b', 'a']],
    ['tags.toArray(spare)', ['b', 'a', null, 'w']],
    ['new int[2]', [0, 0]],
    ["new java.lang.String[] {'a', fee}", ['a', '8.25']],
    ['new java.util.ArrayList(tags).get(1)', 'a'],
    ['new ArrayList(many)', []],
    ['new java.util.HashSet(ids).size()', 3],
    ['new java.util.TreeSet(ids).toArray()', [1, 2, 3]],
    ['new java.util.TreeMap(ranks).keySet()', ['a', 'b']],
    ['ids.stream().distinct().sorted().skip(1).limit(1).toList()', [2]],
    ['ids.stream().sorted(@java.util.Comparator@reverseOrder()).findFirst().get()', 3],
    ['days.stream().distinct().count()', 1],
    ["tags.stream().collect(@java.util.stream.Collectors@joining('|'))", 'b|a'],
    ['ids.stream().skip(9).findAny().orElse(7)', 7],
    ['@java.util.Arrays@stream(ints).average().getAsDouble()', 1.5],
    ['@java.util.Arrays@copyOfRange(ids, 1, 3)', [1, 3]],
    ['@java.util.stream.IntStream@rangeClosed(1, 4).sum()', 10],
    ['@java.util.Collections@frequency(ids, 3)', 2],
    ['ids.reversed()', [2, 3, 1, 3]],
    ['ids.count', null],
    ['ids.stream().findFirst().values()', []],
  ])('%s', (source, expected) => expect(evaluate(source)).toEqual(expected));

  it.each([
    "new Function('return 1')",
    "new java.math.BigDecimal('1')",
    'new com.shop.ArrayList()',
    'new ArrayList(missing)',
    'new int[-1]',
    'ids.add(1)',
    'tags.add(1)',
    'ids.sort()',
    'ints.fill(0)',
    'ids.stream().collect(ranks)',
    'ids.stream().skip(9).findFirst().get()',
  ])('refuses %s', (source) => expect(() => evaluate(source)).toThrow(ExpressionError));
});

describe('memory', () => {
  it.each([
    'new int[many]',
    'new int[2000].{new int[2000]}',
    '@Collections@nCopies(many, 1)',
    '@IntStream@range(0, many)',
    '@Arrays@copyOf(ids, many)',
    'fee.repeat(many)',
    "@String@format('%' + many + 's', 1)",
    'fee.setScale(many)',
    'fee.pow(9999)',
    "fee.add('1e999999999')",
  ])('is bounded in %s', (source) => expect(() => evaluate(source)).toThrow(/more than \d+/));

  it('is counted anew for each evaluation', () => {
    expect([1, 2].map(() => evaluate('new int[600000].length'))).toEqual([600_000, 600_000]);
  });
});
