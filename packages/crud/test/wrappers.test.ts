import { ParameterError, raw, UnsafeSubstitutionError } from '@tybatis/core';
import { LambdaQueryWrapper, QueryWrapper, UpdateWrapper } from '@tybatis/crud';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { onDatabases } from '../../../tests/support/databases.js';
import { change, idsOf, openPeople, Person, query } from './support.js';

const older = raw('select 1 from people other where other.age > people.age + {0}');
/** The ids that match, the method, and its arguments. */
const CONDITIONS = [
  ['1', 'eq', 'age', 30],
  ['234', 'ne', 'age', 30],
  ['34', 'gt', 'age', 30],
  ['134', 'ge', 'age', 30],
  ['2', 'lt', 'age', 30],
  ['12', 'le', 'age', 30],
  ['13', 'between', 'age', 30, 40],
  ['24', 'notBetween', 'age', 30, 40],
  ['15', 'like', 'login', 'an'],
  ['3', 'like', 'login', '%'],
  ['4', 'like', 'login', '_'],
  ['5', 'like', 'login', '!'],
  ['', 'like', 'login', '\\'],
  ['1245', 'notLike', 'login', '%'],
  ['134', 'likeLeft', 'login', 'n'],
  ['134', 'likeRight', 'login', 'a'],
  ['4', 'likeRight', 'login', 'a_'],
  ['25', 'notLikeLeft', 'login', 'n'],
  ['1345', 'notLikeRight', 'login', 'b'],
  ['12', 'in', 'age', [20, 30]],
  ['', 'in', 'age', []],
  ['34', 'notIn', 'age', new Set([20, 30])],
  ['12345', 'notIn', 'age', []],
  ['5', 'isNull', 'age'],
  ['1234', 'isNotNull', 'age'],
  ['34', 'inSql', 'id', raw('select id from people where age > {0}'), 30],
  ['125', 'notInSql', 'id', raw('select id from people where age > 30')],
  ['12', 'exists', older, 10],
  ['345', 'notExists', older, 10],
  ['24', 'apply', raw("age = {1} or age = {0} and age = {0} and login <> '{0}?'"), 20, 50],
  ['12', 'and', (w) => w.eq('id', 1).or().eq('id', 2)],
  ['1', 'nested', (w) => w.eq('id', 1)],
  ['1', 'or', (w) => w.eq('id', 1)],
  ['345', 'not', (w) => w.eq('id', 1).or().eq('id', 2)],
];

const XML = `
  <select id="find" resultType="map">select \${w.sqlSelect} from people \${w.customSqlSegment}</select>
  <select id="among" resultType="int">select id from people where id > #{low}
    <if test="ew.nonEmptyOfWhere">and \${ew.sqlSegment}</if> <if test="ew.emptyOfWhere">and id = 5</if> and id != #{not} order by id</select>
  <update id="change">update people set \${ew.sqlSet} \${ew.customSqlSegment}</update>`;

onDatabases((database) => {
  async function openFinder() {
    const app = await openPeople(database);
    return {
      ...app,
      find: async (wrapper) =>
        idsOf(await app.mapper.selectList(wrapper))
          .sort()
          .join(''),
    };
  }

  it('matches rows by each condition, by column or property, with or without a boolean first', async () => {
    const { find } = await openFinder();
    for (const [ids, name, ...args] of CONDITIONS) {
      const byProperty = args.map((arg) => (arg === 'login' ? 'userName' : arg));
      const wrappers = [
        new QueryWrapper()[name](...args),
        query()[name](...byProperty),
        query()[name](true, ...byProperty),
        query()[name](false, ...byProperty),
      ];
      expect.soft(await Promise.all(wrappers.map(find)), `${name} ${args}`).toEqual([ids, ids, ids, '12345']);
    }
  });

  it('joins conditions as they are written', async () => {
    const { find } = await openFinder();
    expect(await find(query().eq('id', 1).or().eq('id', 2).eq('age', 99))).toBe('1');
    expect(
      await find(
        query()
          .eq('homeCity', 'oslo')
          .and((w) => w.eq('id', 1).or().eq('id', 2)),
      ),
    ).toBe('1');
    expect(
      await find(
        query()
          .eq('id', 1)
          .or((w) => w.eq('homeCity', 'rome').not((v) => v.isNull('age'))),
      ),
    ).toBe('12');
    expect(await find(query().eq('id', 1).apply(raw('id = 1 or id = 2')))).toBe('1');
    expect(
      await find(
        query()
          .or()
          .eq('id', 1)
          .and((w) => w.eq(false, 'age', null))
          .or(),
      ),
    ).toBe('1');
    expect(await find(query().eq('id', 1).or(false).eq('id', 2))).toBe('');
    expect(await find(query().apply(raw('id < 3 -- a comment')).eq('id', 2))).toBe('2');
  });

  it('selects, groups, orders and ends', async () => {
    const { mapper } = await openPeople(database);
    const groups = new QueryWrapper().select('home_city', raw('max(age) as top')).gt('id', 0).groupBy('home_city');
    expect(
      await mapper.selectMaps(
        groups.having(raw('count(*) > {0}'), 1).having(false, raw('1 = 0')).orderByDesc('home_city'),
      ),
    ).toEqual([
      { home_city: 'rome', top: 20 },
      { home_city: 'oslo', top: 40 },
    ]);
    const ordered = query()
      .isNotNull('homeCity')
      .orderByAsc(false, 'age')
      .orderBy(false, true, 'age')
      .orderByAsc('homeCity')
      .orderBy(true, false, 'id');
    expect(idsOf(await mapper.selectList(ordered))).toEqual([3, 1, 5, 2]);
    expect(idsOf(await mapper.selectList(ordered.last(raw('limit 3')).last(false, raw('limit 1'))))).toEqual([3, 1, 5]);
    expect([await mapper.selectCount(ordered), await mapper.exists(ordered)]).toEqual([3, true]);
    const some = query().select('userName').select(false, 'age').groupBy(false, 'age').eq('id', 1);
    expect(await mapper.selectOne(some)).toEqual({ ...new Person(), userName: 'ann' });
    expect(await mapper.selectOne(new QueryWrapper().select('login').eq('id', 1))).toEqual({
      ...new Person(),
      userName: 'ann',
    });
  });

  it('sets columns', async () => {
    const { mapper } = await openPeople(database);
    await mapper.update(
      new UpdateWrapper()
        .eq('id', 1)
        .set('home_city', null)
        .set(false, 'login', 'x')
        .setSql(raw('age = age + {0}'), 2)
        .setSql(false, raw('id = 0')),
    );
    await mapper.update({ age: 1, homeCity: 'bern' }, change().set('age', 2).eq('id', 2));
    expect(await mapper.selectList(query().le('id', 2).orderByAsc('id'))).toEqual([
      { id: 1, userName: 'ann', age: 32, homeCity: null },
      { id: 2, userName: 'bob', age: 2, homeCity: 'bern' },
    ]);
  });

  it('changes every row only with all()', async () => {
    const { mapper, sent } = await openPeople(database);
    const everyRow = [
      (w) => w,
      (w) => w.eq(false, 'id', 1),
      (w) => w.and((v) => v),
      (w) => w.notIn('id', []),
      (w) => w.like('userName', ''),
      (w) => w.eq('id', 1).or().notIn('id', []),
      (w) => w.not((v) => v.in('id', [])),
      (w) => w.nested((v) => v.likeRight('userName', '')),
    ];
    for (const build of everyRow) {
      await expect(mapper.delete(build(query()))).rejects.toThrow(/all\(\)/);
      await expect(mapper.update(build(change().set('age', 1)))).rejects.toThrow(/all\(\)/);
    }
    expect(sent()).toEqual([]);
    expect(await mapper.delete(query().in('id', []))).toBe(0);
    expect(await mapper.delete(query().notIn('id', []).eq('id', 1))).toBe(1);
    expect([await mapper.update(change().set('age', 1).all()), await mapper.delete(query().all())]).toEqual([4, 4]);
  });

  it('refuses bad input before anything is sent', async () => {
    const { mapper, sent } = await openPeople(database);
    const bad = [
      (w) => w.eq('age'),
      (w) => w.gt('age', null),
      (w) => w.between('age', 1),
      (w) => w.like('userName', null),
      (w) => w.like('userName', {}),
      (w) => w.in('age', null),
      (w) => w.ne('age', Promise.resolve(1)),
      (w) => w.gt('age', new Date('never')),
      (w) => w.notIn('age', [1, null]),
      (w) => w.eq('login', 1),
      (w) => w.eq('constructor', 1),
      (w) => w.eq(undefined, 'age', 1),
      (w) => w.eq('age', 'age', 1),
      (w) => w.eq('', 'age', 1),
      (w) => w.and('id = 1'),
      (w) => w.or('id = 1'),
      (w) => w.and(async (v) => v.eq('id', await 1)),
      (w) => w.apply(raw('id = {1}'), 1),
      (w) => w.apply(raw('id = 1'), 1),
      (w) => w.apply(raw('id = ?')),
      (w) => w.orderBy(true, 'desc', 'age'),
      (w) => w.eq('age', Number.NaN),
    ];
    for (const build of bad)
      await expect.soft(async () => mapper.selectList(build(query())), String(build)).rejects.toThrow(ParameterError);
    for (const value of [null, undefined]) {
      expect((await failureOf(() => mapper.selectList(query().eq('age', value)))).message).toMatch(
        /isNull.*eq\(condition|eq\(condition.*isNull/s,
      );
    }
    for (const name of ['apply', 'last', 'setSql', 'exists', 'notExists', 'having']) {
      for (const text of ['1 = 1', { text: '1 = 1' }])
        expect(() => new UpdateWrapper()[name](text), name).toThrow(/raw\(/);
    }
    expect(() => query().inSql('id', 'select 1')).toThrow(/raw\(/);
    await expect(async () => mapper.selectList(new QueryWrapper().eq('1=1 or id', 1))).rejects.toThrow(
      UnsafeSubstitutionError,
    );
    await expect(async () => mapper.update(change().set('age', undefined).eq('id', 1))).rejects.toThrow(ParameterError);
    await expect(async () => mapper.delete(query().eq('id', 1).groupBy('age').having(raw('1 = 0')))).rejects.toThrow(
      ParameterError,
    );
    expect(sent()).toEqual([]);
  });

  it('can be subclassed, also in nested conditions', async () => {
    class Search extends LambdaQueryWrapper {
      eqIfGiven(property, value) {
        return this.eq(value != null, property, value);
      }
    }
    const { find } = await openFinder();
    expect(
      await find(new Search().eqIfGiven('age', null).and((w) => w.eqIfGiven('id', 1).or().eqIfGiven('id', 2))),
    ).toBe('12');
  });

  it('works in XML, with its values bound', async () => {
    const { factory, sent } = await openPeople(database, { xml: XML });
    const w = query().select('userName').like('homeCity', 'slo').orderByDesc('id');
    expect(await factory.selectList('find', { w })).toEqual([{ login: 'a%n' }, { login: 'ann' }]);
    expect(
      await factory.selectList('find', { w: new QueryWrapper().select('id').orderByDesc('id').last(raw('limit 1')) }),
    ).toEqual([{ id: 5 }]);
    const either = new LambdaQueryWrapper(Person).eq('userName', 'ann').or().eq('homeCity', 'rome');
    expect(await factory.selectList('among', { low: 1, ew: either, not: 5 })).toEqual([2]);
    expect(await factory.selectList('among', { low: 1, ew: query(), not: 2 })).toEqual([5]);
    expect(await factory.update('change', { ew: change().set('homeCity', 'bern').eq('userName', 'ann') })).toBe(1);
    expect(sent().join()).not.toMatch(/slo|ann|rome|bern/);
  });
});
