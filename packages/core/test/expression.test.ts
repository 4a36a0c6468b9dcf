import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { fuzzRuns } from '../../../tests/support/fuzz-runs.js';
import { ExpressionError } from '../src/errors/usage-errors.js';
import { compileExpression, compilePath, isTrue, parseExpression, propertyReader } from '../src/expression/index.js';
import { raw } from '../src/model/raw.js';

function evaluate(source, parameter = {}, { strictEquality = false, statics = {} } = {}) {
  const scope = { lookup: (name) => (name === '_parameter' ? parameter : propertyReader(name)(parameter)) };
  return compileExpression(source, { strictEquality, statics: new Map(Object.entries(statics)) })(scope);
}

class User {
  active = true;
  getName() {
    return 'Ann';
  }
  hasRole(role) {
    return role === 'admin';
  }
}

const data = {
  text: 'a,b,,',
  zero: 0,
  big: 2n ** 62n,
  ids: [1, 2, 3],
  set: new Set(['x']),
  map: new Map([[1, 'one']]),
  file: { name: 'f' },
  user: new User(),
  early: new Date(1),
  late: new Date(2),
  rows: [{ n: 1 }, { n: 5 }],
  sort: raw('lower(name)'),
  callbacks: [() => 1],
};

describe('evaluation', () => {
  it.each([
    ['1 + 2 * 3 - -1', 8],
    ['7 / 4', 1],
    ['7 / 4.0', 1.75],
    ['7 * 1.0 / 2', 3.5],
    ['0x10 + 010 + 1L', 25],
    ['(6 band 3) | 1 shl 3', 10],
    ['-1 >>> 28', 15],
    ["'%' + missing", '%null'],
    ["'a' or 'b'", 'b'],
    ['1, 2', 2],
    ['big + 1', 2n ** 62n + 1n],
    ["big == '4611686018427387905'", false],
    ['9007199254740991 + 2', 9007199254740993n],
    ["'2' in ids and 4 not in {1, 2}", true],
    ["ids.contains('2')", false],
    ['ids.size + ids.length + set.size()', 7],
    ["#{'a': 1}['a']", 1],
    ['rows.{n}', [1, 5]],
    ['ids.{? #this gt 1}', [2, 3]],
    ['ids.{$ #this > #root.zero}', [3]],
    ['map[1]', 'one'],
    ['map.entrySet()[0].getKey()', 1],
    ['file.keys', ['name']],
    ['file.size', null],
    ['file.size()', 1],
    ['user.name', 'Ann'],
    ["user.isActive() and user.hasRole('admin')", true],
    ['getZero()', 0],
    ['user instanceof java.util.List', false],
    ['early.before(late) and early < late', true],
    ['late.time', 2],
    ["text.split(',')", ['a', 'b']],
    ["text.replaceAll('(a)', '$1$&')", 'a$&,b,,'],
    ["'AB'.matches('(?i)a|ab')", true],
    ['@@max(1, big)', 2n ** 62n],
    ["@String@format('%03d%%', 7)", '007%'],
    ["'' + ids", '[1, 2, 3]'],
    ['@cn.hutool.core.collection.CollUtil@isNotEmpty(ids)', true],
    ['@org.springframework.util.StringUtils@hasText(sort)', true],
    ["sort != null and sort != ''", true],
    ["sort + ''", 'lower(name)'],
    ['sort.length()', 11],
  ])('%s', (source, expected) => expect(evaluate(source, data)).toEqual(expected));

  it('keeps raw SQL that it only passes on', () => {
    for (const source of ['sort', 'true ? sort : 1', 'missing or sort']) expect(evaluate(source, data)).toBe(data.sort);
  });

  it('takes only null, false and 0 as a failed test', () => {
    expect([null, undefined, false, 0, 0n, '', 'false', []].filter(isTrue)).toEqual(['', 'false', []]);
  });

  it('finds registered classes before built-in ones', () => {
    const statics = { 'com.shop.Status': { PAID: 2 }, Math: { max: () => 40 }, User };
    expect(evaluate('@com.shop.Status@PAID + @@max(1, 2)', {}, { statics })).toBe(42);
    expect(evaluate('user instanceof com.shop.User', data, { statics })).toBe(true);
    expect(() => evaluate('@com.shop.Util@isVip(1)')).toThrow(/typeAlias/);
  });
});

describe('differences from MyBatis', () => {
  it('reads one character as a string', () => expect(evaluate("flag == 'Y'", { flag: 'Y' })).toBe(true));
  it('finds text unequal to a number', () => expect(evaluate('name == 0', { name: 'abc' })).toBe(false));
  it('reads through null', () => expect(evaluate('{a.b, a[0], a.size()}')).toEqual([null, null, null]));
  it('refuses assignment', () => expect(() => evaluate('a = null')).toThrow(/position 3.*'=='/));
  it.each([
    ['a === 1', '=='],
    ['(a !== null)', '!='],
    ['a <> 1', '!='],
    ['a =< 1', '<='],
    ['a ?? 1', 'a != null ? a : b'],
    ['a?.b', '.'],
  ])('tells %s its spelling', (source, spelling) => expect(() => evaluate(source)).toThrow(`write '${spelling}'`));
  it.each([0, false])('takes %s for a blank unless equality is strict', (n) => {
    expect(evaluate("n != ''", { n })).toBe(false);
    expect(evaluate("n != ''", { n }, { strictEquality: true })).toBe(true);
  });
});

describe('reach', () => {
  it.each([
    'constructor',
    'user.constructor',
    "user['__proto__']",
    "user.get('constructor')",
    'user.getConstructor()',
    "ids['constructor']",
    'text.constructor',
    'file.toString',
    'file.hasOwnProperty',
    'callbacks[0].prototype',
  ])('%s is null', (source) => expect(evaluate(source, data)).toBeNull());

  it.each([
    'user.constructor()',
    "file.__lookupGetter__('__proto__')",
    'ids.push(1)',
    'map.clear()',
    'callbacks[0].call(1)',
    '@User@prototype',
    '@User@call(1)',
    '@User@constructor()',
    '@Math@constructor',
    'new java.util.Date()',
  ])('%s is refused', (source) => {
    expect(() => evaluate(source, data, { statics: { User } })).toThrow(ExpressionError);
  });

  it('does not see a polluted Object.prototype', () => {
    const read = propertyReader('polluted');
    Object.defineProperty(Object.prototype, 'polluted', { value: 1, configurable: true });
    try {
      expect([read({}), read({ polluted: 1 })]).toEqual([null, 1]);
    } finally {
      Reflect.deleteProperty(Object.prototype, 'polluted');
    }
  });
});

describe('bad input', () => {
  it('quotes the expression and not the value', () => {
    expect(() => evaluate('pin * 2', { pin: 'secret' })).toThrow(
      /^Cannot evaluate "pin \* 2": a string could not be read as a number\.$/,
    );
  });

  it('limits nesting but not length', () => {
    for (const opener of ['(', '!', '{', 'a[', 'a?b:'])
      expect(() => parseExpression(opener.repeat(9999))).toThrow(/nested/);
    expect(evaluate(`${'(1 + '.repeat(190)}1${')'.repeat(190)}`)).toBe(191);
    expect(evaluate(`${'a or '.repeat(20_000)}7`)).toBe(7);
    expect(evaluate(`${'1 + '.repeat(20_000)}1`)).toBe(20_001);
    expect(evaluate(`${'a.'.repeat(20_000)}a`)).toBeNull();
  });

  it('gives an answer or an ExpressionError for any input', () => {
    const operand = fc.constantFrom(...Object.keys(data), 'null', '1.5', "''", '{1}', 'ids[9]', 'text.trim()');
    const joint = fc.constantFrom(...'+ - * / % == < in and or ^ >>> . ? : , ( ) [ ] .{ } @ # !'.split(' '));
    const nearlyValid = fc
      .tuple(fc.array(fc.tuple(operand, joint), { maxLength: 3 }), operand)
      .map((parts) => parts.flat(2).join(' '));
    const answers = (source) => {
      try {
        return evaluate(source, data) !== undefined;
      } catch (error) {
        return error instanceof ExpressionError && error.cause === undefined;
      }
    };
    fc.assert(fc.property(fc.oneof(fc.string(), nearlyValid), answers), fuzzRuns(4000));
  });
});

describe('paths', () => {
  it.each([
    ['a.b[0].c', { b: [{ c: 1 }] }, 1],
    ['a[key]', { key: 2 }, 2],
    ["a['x.y']", { 'x.y': 3 }, 3],
    ['a[1]', data.map, 'one'],
    ['a[9].b', [], null],
    ['a[__proto__]', {}, null],
    ['a.values', { b: 1 }, null],
  ])('reads %s', (path, value, expected) => {
    const { root, rest } = compilePath(path);
    expect([root, rest?.(value)]).toEqual(['a', expected]);
  });

  it.each(['', '.a', 'a.', 'a..b', 'a[', 'a[]', 'a[0]b'])('refuses "%s"', (path) => {
    expect(() => compilePath(path)).toThrow(ExpressionError);
  });
});
