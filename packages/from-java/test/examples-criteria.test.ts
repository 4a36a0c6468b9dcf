import { join } from 'node:path';
import { raw } from '@tybatis/core';
import mysql from '@tybatis/driver-mysql';
import { describe, expect, it } from 'vitest';
import { openApp } from '../../../tests/support/app.js';
import { describeWith } from '../../../tests/support/servers.js';
import { databaseWith } from '../../driver-mysql/test/support.js';
import { isExample, writeExample } from '../src/examples/write-example.js';
import { compile, conversionOf, written } from './examples-support.js';

const method = (head: string, body: string) => `public Criteria ${head} { ${body}; return (Criteria) this; }`;

/** The methods that a column gets from Generator. */
function methodsOf(property: string, column: string, type: string, adder = 'addCriterion'): string {
  const and = `and${property[0].toUpperCase()}${property.slice(1)}`;
  const withValues = (operators: object, parameters: string, args: string) =>
    Object.entries(operators).map(([name, sql]) =>
      method(`${and}${name}(${parameters})`, `${adder}("${column} ${sql}", ${args}, "${property}")`),
    );
  const order = { GreaterThan: '>', GreaterThanOrEqualTo: '>=', LessThan: '<', LessThanOrEqualTo: '<=' };
  const likes = type === 'String' ? { Like: 'like', NotLike: 'not like' } : {};
  return [
    method(`${and}IsNull()`, `addCriterion("${column} is null")`),
    method(`${and}IsNotNull()`, `addCriterion("${column} is not null")`),
    ...withValues({ EqualTo: '=', NotEqualTo: '<>', ...order, ...likes }, `${type} value`, 'value'),
    ...withValues({ In: 'in', NotIn: 'not in' }, `List<${type}> values`, 'values'),
    ...withValues({ Between: 'between', NotBetween: 'not between' }, `${type} a, ${type} b`, 'a, b'),
  ].join('\n');
}

const example = (members = '') => `import java.util.*;
public class GuestExample {
  protected String orderByClause; protected boolean distinct; protected List<Criteria> oredCriteria;
  private Integer limit; private int offset = 1;
  public GuestExample() { oredCriteria = new ArrayList<>(); }
  public void setLimit(Integer limit) { this.limit = limit; }
  public Integer getLimit() { return limit; }
  public GuestExample withOffset(int from) { offset = from; return this; }
  public void page(int page) { offset = page * limit; }
  public void clear() { oredCriteria.clear(); orderByClause = null; distinct = false; limit = null; }
  ${members}
  protected abstract static class GeneratedCriteria {
    protected List<Criterion> criteria, allCriteria, codeCriteria;
    ${methodsOf('id', 'guest_no', 'Long')}
    ${methodsOf('name', '`name`', 'String')}
    ${methodsOf('checkIn', 'arrives', 'Date', 'addCriterionForJDBCDate')}
    ${methodsOf('wake', 'wake', 'Date', 'addCriterionForJDBCTime')}
    ${methodsOf('code', 'code', 'String', 'addCodeCriterion')}
    ${methodsOf('rank', 'guest_no', 'Integer').replace('"guest_no >"', '"guest_no - 1 >"')}
    ${method('andNameLikeInsensitive(String value)', 'addCriterion("upper(`name`) like", value.toUpperCase(), "name")')}
  }
  public static class Criteria extends GeneratedCriteria {
    static final String ODD = "guest_no % 2";
    ${method('andOdd()', 'addCriterion(ODD + " = 1")')}
    ${method('andLengthIn(List<Integer> in)', 'addCriterion("length(name) in", in, "length")')}
    ${method('andSql(String ODD)', 'addCriterion("(" + ODD + ")")')}
  }
  public static class Criterion {}
}`;

const loop = (list: string, handler = '') => `<foreach collection="criteria.${list}" item="criterion"><choose>
  <when test="criterion.noValue">and \${criterion.condition}</when>
  <when test="criterion.singleValue">and \${criterion.condition} #{criterion.value${handler}}</when>
  <when test="criterion.betweenValue">and \${criterion.condition} #{criterion.value} and #{criterion.secondValue}</when>
  <when test="criterion.listValue">and \${criterion.condition}
    <foreach collection="criterion.value" item="item" open="(" close=")" separator=",">#{item}</foreach></when>
</choose></foreach>`;
const where = (path: string) => `<if test="_parameter != null"><where>
  <foreach collection="${path}" item="criteria" separator="or"><if test="criteria.valid">
    <trim prefix="(" prefixOverrides="and" suffix=")">${loop('criteria')}${loop('codeCriteria', ',typeHandler=Up')}</trim>
  </if></foreach></where></if>`;
const XML = `<select id="find" resultType="int">select <if test="distinct">distinct</if> guest_no from guest
  ${where('oredCriteria')} order by <if test="orderByClause != null">\${orderByClause},</if> guest_no
  <if test="limit != null">limit \${limit} offset #{offset}</if></select>
<update id="rename">update guest set name = #{row.name} ${where('example.oredCriteria')}</update>`;
const SCHEMA = `create table guest (guest_no int, name varchar(9), arrives date, wake time, code varchar(9));
  insert into guest values (1, 'Ann', '2024-03-01', '07:00:00', 'A'), (2, 'bo', '2024-03-02', '08:00:00', 'b'),
  (3, null, '2024-03-03', '09:00:00', 'C')`;

async function convert(members?: string) {
  const conversion = await conversionOf({ GuestExample: example(members), Example: 'class Example {}' });
  const types = conversion.sources.types.filter((type) => isExample(conversion, type));
  expect(types.map(({ name }) => name)).toEqual(['GuestExample']);
  writeExample(conversion, types[0]);
  const folder = written(conversion);
  const { GuestExample } = await import(join(folder, 'src/shop/GuestExample.ts'));
  return { GuestExample, folder, findings: conversion.report.findings };
}

async function open(dataSource?) {
  const { GuestExample } = await convert();
  const Up = { toDatabase: (text) => text.toUpperCase(), fromDatabase: (text) => text };
  const factory = await openApp({ xml: XML, schema: SCHEMA, dataSource, typeAliases: { Up } });
  const find = (fill) => {
    const example = new GuestExample();
    fill(example.createCriteria(), example);
    return factory.selectList('t.find', example);
  };
  return { GuestExample, factory, find };
}

describe('an Example class', () => {
  it('compares the columns that its methods name', async () => {
    const { find, factory } = await open();
    expect(await factory.selectList('t.find', null)).toEqual([1, 2, 3]);
    expect(await find(() => {})).toEqual([1, 2, 3]);
    expect(await find((c) => c.andIdGreaterThan(1).andNameIsNotNull())).toEqual([2]);
    expect(await find((c) => c.andIdNotIn([1]).andIdBetween(1, 2))).toEqual([2]);
    expect(await find((c) => c.andNameLikeInsensitive('a%'))).toEqual([1]);
    expect(await find((c) => c.andCodeEqualTo('c'))).toEqual([3]);
    expect(await find((c) => c.andRankGreaterThan(1))).toEqual([3]);
    expect(await find((c) => c.andOdd().andLengthIn([2, 3]))).toEqual([1]);
  });

  it('joins groups by OR, and leaves out a later createCriteria until it is given to or', async () => {
    const { find } = await open();
    const first = (c, e) => c.andIdEqualTo(1) && e;
    expect(await find((c, e) => first(c, e).or().andIdEqualTo(3))).toEqual([1, 3]);
    expect(await find((c, e) => first(c, e).createCriteria().andIdEqualTo(3))).toEqual([1]);
    expect(await find((c, e) => first(c, e).or(e.createCriteria().andIdEqualTo(2)))).toEqual([1, 2]);
  });

  it('sorts by columns, and by other SQL only if it is raw', async () => {
    const { find } = await open();
    for (const clause of ['guest_no desc', '`guest`.`guest_no` DESC, name', raw('-guest_no')])
      expect(await find((_, e) => e.setOrderByClause(clause))).toEqual([3, 2, 1]);
    for (const clause of ['(select 1)', '`name`, (select 1)', '`name', '`a``b`', '`name` -- '])
      await expect(find((_, e) => e.setOrderByClause(clause))).rejects.toThrow(/not a number, an identifier/);
  });

  it('keeps the fields of plugins, and clears as its Java does', async () => {
    const { GuestExample, factory } = await open();
    const example = new GuestExample();
    example.setLimit(1);
    expect(await factory.selectList('t.find', example)).toEqual([2]);
    expect(await factory.selectList('t.find', example.withOffset(2))).toEqual([3]);
    example.setDistinct(true);
    example.setOrderByClause('`name`');
    const criteria = example.or().andCodeEqualTo('a').andIdIsNull();
    expect([example.isDistinct(), example.getOrderByClause(), example.getLimit()]).toEqual([true, '`name`', 1]);
    expect(criteria.getAllCriteria().map((each) => each.getCondition())).toEqual(['guest_no is null', 'code =']);
    example.clear();
    expect(example).toMatchObject({ oredCriteria: [], orderByClause: null, distinct: false, limit: null, offset: 2 });
  });

  it('is read as it was when a call waits in a transaction', async () => {
    const { GuestExample, factory } = await open();
    const example = new GuestExample();
    const criteria = example.createCriteria().andCodeEqualTo('a');
    const results = await factory.transaction(async () => {
      const calls = [factory.selectList('t.find', null), factory.selectList('t.find', example)];
      criteria.andCheckInEqualTo(new Date(2024, 2, 2, 12));
      example.or().andIdIn([2, 3]);
      calls.push(factory.update('t.rename', { row: { name: 'x' }, example }));
      example.clear();
      return Promise.all(calls);
    });
    expect(results).toEqual([[1, 2, 3], [1], 2]);
  });

  it('refuses null, and reports what is not converted', async () => {
    const { GuestExample, findings } = await convert();
    const criteria = new GuestExample().or();
    expect(() => criteria.andIdEqualTo(null)).toThrow('Value for id cannot be null');
    expect(() => criteria.andIdBetween(1)).toThrow('Between values for id cannot be null');
    expect(() => criteria.andNameIn('ab')).toThrow('must be an array');
    expect(() => criteria.andCheckInIn([])).toThrow('cannot be empty');
    expect(() => criteria.andSql('1')).toThrow(/andSql is not converted.*GuestExample\.java:\d+/);
    expect(() => new GuestExample().page(1)).toThrow(/page is not converted/);
    expect(criteria.isValid()).toBe(false);
    expect(findings).toHaveLength(2);
  });

  it('fails if its Java starts each group with a criterion', async () => {
    const { GuestExample } = await convert('Criteria createCriteriaInternal() { return new Criteria().andOdd(); }');
    expect(() => new GuestExample()).toThrow(/starts with are not converted/);
  });

  it("fails where one of Generator's accessors was changed", async () => {
    const { GuestExample } = await convert(`public void setOrderByClause(String by) { orderByClause = snake(by); }
      public void setDistinct(boolean distinct) { this.distinct = distinct; }`);
    const example = new GuestExample();
    example.setDistinct(true);
    expect(example.distinct).toBe(true);
    expect(() => example.setOrderByClause('guestNo')).toThrow(/setOrderByClause is not converted/);
  });

  it('is typed', { timeout: 60_000 }, async () => {
    const program = `import { GuestExample } from './src/shop/GuestExample.js';
      const criteria: GuestExample.Criteria = new GuestExample().createCriteria().andIdIn([1, 2n]).andOdd();
      const all: GuestExample.Criterion[] = criteria.andNameLikeInsensitive('a').andCheckInIsNull().getCodeCriteria();
      // @ts-expect-error
      criteria.andIdEqualTo('1');
      // @ts-expect-error
      criteria.andIdLike(1);
      // @ts-expect-error
      criteria.andNameEqualTo(null);`;
    expect(compile((await convert()).folder, program)).toBe('');
  });
});

describeWith('mysql', 'an Example class on MySQL', () => {
  it("binds the day or the time of a Date, in the data source's zone", async () => {
    const { find } = await open(mysql.createDataSource({ url: await databaseWith(), timeZone: '+08:00' }));
    const [second, third] = [new Date('2024-03-01T23:00:00Z'), new Date('2024-03-03T01:00:00Z')];
    expect(await find((c) => c.andCheckInEqualTo(second))).toEqual([2]);
    expect(await find((c) => c.andCheckInBetween(second, third).andCheckInIsNotNull())).toEqual([2, 3]);
    expect(await find((c) => c.andCheckInNotIn([second, third]))).toEqual([1]);
    expect(await find((c) => c.andWakeIn([second, third]))).toEqual([1, 3]);
  });
});
