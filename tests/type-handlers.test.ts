import { TimeZone, TypeConversionError } from '@tybatis/core';
import sqlite from '@tybatis/driver-sqlite';
import { describe, expect, it } from 'vitest';
import { failureOf, openApp, sql } from './support/app.js';

/** Stores a value in a column of this type, and reads it back. Gives what was stored and what was read. */
async function roundTrip(type: string, value: unknown, how = '', options = {}) {
  const attributes = how.replace(/(\w+)=([^,]+),?/g, '$1="$2"');
  const factory = await openApp({
    schema: `create table t (v ${type})`,
    xml: `<resultMap id="m" type="Row"><result column="v" property="value" ${attributes}/></resultMap>
      <insert id="put">insert into t values (#{value ${how && `, ${how}`}})</insert><select id="get" resultMap="m">select v from t</select>`,
    ...options,
  });
  await factory.insert('put', { value });
  return [(await sql(factory, 'select v from t'))[0][0], (await factory.selectOne('get'))?.value];
}

const moment = new Date('2024-02-29T23:05:00.250Z');

describe('with no handler named', () => {
  it.each([
    ['integer', 7, 7],
    ['bigint', 2n ** 53n + 1n, 2n ** 53n + 1n],
    ['decimal(5,2)', 1.5, 1.5],
    ['date', '2024-02-29', '2024-02-29'],
    ['time', '13:05:00', '13:05:00'],
    ['timestamp', moment, '2024-02-29 23:05:00.250'],
    ['boolean', true, 1],
    ['json', { a: [1] }, '{"a":[1]}'],
    ['blob', Buffer.from([0, 1]), Buffer.from([0, 1])],
  ])('%s round-trips', async (type, value, stored) => {
    expect(await roundTrip(type, value)).toEqual([stored, value]);
  });

  it("writes and reads timestamps in the data source's zone", async () => {
    const dataSource = () => sqlite.createDataSource({ url: ':memory:', timeZone: 'Asia/Tokyo' });
    expect(await roundTrip('datetime', moment, '', { dataSource: dataSource() })).toEqual([
      '2024-03-01 08:05:00.250',
      moment,
    ]);
    expect(await roundTrip('text', moment, 'jdbcType=DATE', { dataSource: dataSource() })).toEqual([
      '2024-03-01',
      '2024-03-01',
    ]);
  });

  it.each([
    ['BIGINT', 7n],
    ['STRING', '7'],
  ])('bigIntegers=%s decides for 64-bit columns only', async (bigIntegers, expected) => {
    expect((await roundTrip('bigint', 7, '', { settings: { bigIntegers } }))[1]).toBe(expected);
    expect((await roundTrip('int', 7, '', { settings: { bigIntegers } }))[1]).toBe(7);
  });
});

describe('conversions', () => {
  it.each([
    ['integer', 1, 'jdbcType=BIT', true],
    ['text', '2024-02-29T10:00:00+02:00', 'jdbcType=TIMESTAMP', new Date('2024-02-29T08:00:00Z')],
    ['text', 'abc', 'jdbcType=INTEGER', 'abc'],
    ['text', 'abc', 'jdbcType=TIMESTAMP', 'abc'],
    ['text', '12', 'javaType=java.lang.Integer', 12],
    ['json', '{ "a": 1 }', 'javaType=string', '{ "a": 1 }'],
    ['text', ['a'], 'javaType=json', ['a']],
    ['json', 'text', 'typeHandler=JsonTypeHandler', 'text'],
    ['text', new Set([1, 2]), 'typeHandler=org.apache.ibatis.type.ArrayTypeHandler', [1, 2]],
    ['text', moment, 'typeHandler=org.apache.ibatis.type.LocalDateTypeHandler', '2024-02-29'],
  ])('%s, %o, %s', async (type, value, how, expected) => {
    expect((await roundTrip(type, value, how))[1]).toEqual(expected);
  });

  it.each(['javaType=int', 'javaType=double', 'javaType=date', 'javaType=BigInteger'])(
    '%s refuses what it cannot read',
    async (how) => {
      const error = await failureOf(roundTrip('text', 'hunter2', how));
      expect(error).toBeInstanceOf(TypeConversionError);
      expect(error.message).toMatch(/column 'v' into the property 'value'.*t\.get/);
      expect(error.message).not.toContain('hunter2');
    },
  );

  it.each([Number.NaN, new Date('never'), Promise.resolve(1), () => 1])('refuses to bind %o', async (value) => {
    await expect(roundTrip('text', value)).rejects.toThrow(/Cannot bind #\{value\}/);
  });
});

describe('enums', () => {
  enum Size {
    SMALL = 5,
    LARGE = 9,
  }
  const typeAliases = { Size, Colour: { RED: 'r', BLUE: 'b' } };

  it('go by name or by ordinal', async () => {
    expect(await roundTrip('text', Size.LARGE, 'javaType=Size', { typeAliases })).toEqual(['LARGE', 9]);
    expect(await roundTrip('int', 'b', 'javaType=Colour, typeHandler=EnumOrdinalTypeHandler', { typeAliases })).toEqual(
      [1, 'b'],
    );
    const settings = { defaultEnumTypeHandler: 'EnumOrdinalTypeHandler' };
    expect(await roundTrip('int', Size.SMALL, 'javaType=Size', { typeAliases, settings })).toEqual([0, 5]);
  });

  it('refuse a value that is no member', async () => {
    await expect(roundTrip('text', 6, 'javaType=Size', { typeAliases })).rejects.toThrow(/member of the enum/);
  });
});

describe('custom handlers', () => {
  class Money {
    constructor(readonly cents = 0) {}
  }
  class MoneyHandler {
    toDatabase = (money) => money.cents;
    fromDatabase = (cents) => new Money(cents);
  }
  const yesNo = { toDatabase: (value) => (value ? 'Y' : 'N'), fromDatabase: (value) => value === 'Y' };

  it('are named, and never given null', async () => {
    const options = { typeAliases: { 'com.shop.MoneyHandler': MoneyHandler } };
    expect(await roundTrip('int', new Money(5), 'typeHandler=com.shop.MoneyHandler', options)).toEqual([
      5,
      new Money(5),
    ]);
    expect(await roundTrip('int', undefined, 'typeHandler=com.shop.MoneyHandler', options)).toEqual([null, undefined]);
  });

  it("are found by a value's class, a field's initial value and a result type", async () => {
    class Row {
      price = new Money();
    }
    const factory = await openApp({
      typeAliases: { Row, Money },
      typeHandlers: [{ handler: MoneyHandler, javaType: Money }],
      xml: '<select id="row" resultType="Row">select #{price} + 1 as price</select><select id="bare" resultType="Money">select #{any} * 2</select>',
    });
    expect((await factory.selectOne('row', { price: new (class extends Money {})(1) })).price).toStrictEqual(
      new Money(2),
    );
    expect(await factory.selectOne('bare', new Money(4))).toStrictEqual(new Money(8));
  });

  it('are found by javaType and jdbcType together', async () => {
    const options = { typeHandlers: [{ handler: yesNo, javaType: 'boolean', jdbcType: 'CHAR' }] };
    expect(await roundTrip('text', true, 'javaType=boolean, jdbcType=CHAR', options)).toEqual(['Y', true]);
    expect(await roundTrip('int', true, 'javaType=boolean', options)).toEqual([1, true]);
  });

  it("keep their own error's message out of ours", async () => {
    const Failing = { ...yesNo, toDatabase: (value) => JSON.parse(value) };
    const error = await failureOf(roundTrip('text', 'hunter2', 'typeHandler=Failing', { typeAliases: { Failing } }));
    expect(error.message).not.toContain('hunter2');
    expect(error.cause).toBeInstanceOf(SyntaxError);
  });
});

describe('TimeZone', () => {
  const paris = new TimeZone('Europe/Paris');

  it('reads a repeated time as the earlier one, and moves a skipped one forward', () => {
    expect(paris.parse('2024-10-27 02:30:00')).toEqual(new Date('2024-10-27T00:30:00Z'));
    expect(paris.parse('2024-10-27 12:00:00')).toEqual(new Date('2024-10-27T11:00:00Z'));
    expect(paris.format(paris.parse('2024-03-31 02:30:00'))).toBe('2024-03-31 03:30:00');
  });

  it('reads early years and microseconds, and no impossible day', () => {
    expect(new TimeZone('+05:30').parse('0001-01-02 05:30:00.123456').toISOString()).toBe('0001-01-02T00:00:00.123Z');
    expect(['2023-02-29', '0000-00-00 00:00:00', '2024-01-01 25:00'].map((text) => paris.parse(text))).toEqual([
      undefined,
      undefined,
      undefined,
    ]);
    expect(() => new TimeZone('Mars/Olympus')).toThrow(/not a time zone/);
  });
});
