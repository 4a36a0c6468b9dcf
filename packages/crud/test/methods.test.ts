import { AbortError, Mapper, ParameterError, Select, TooManyResultsError } from '@tybatis/core';
import { BaseMapper, QueryWrapper } from '@tybatis/crud';
import { expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { ALL, change, crowd, idsOf, open, openPeople, PEOPLE, Person, query } from './support.js';

onDatabases((database) => {
  it('inserts what is not null, and gives the key back', async () => {
    const { mapper, rows } = await open(database, Person, PEOPLE);
    const people = [{ userName: 'ann', age: null }, new Person(), { id: 9, age: 0, homeCity: '' }];
    for (const person of people) expect(await mapper.insert(person)).toBe(1);
    expect(idsOf(people)).toEqual([1, 2, 9]);
    expect(await rows(ALL)).toEqual([
      [1, 'ann', 18, 'nowhere'],
      [2, null, 18, 'nowhere'],
      [9, null, 0, ''],
    ]);
  });

  it('selects', async () => {
    const { mapper } = await openPeople(database);
    expect(await mapper.selectById(1)).toStrictEqual(
      Object.assign(new Person(), { id: 1, userName: 'ann', age: 30, homeCity: 'oslo' }),
    );
    expect(await mapper.selectById(99)).toBeNull();
    expect(idsOf(await mapper.selectByIds([2, 1, 2, 99])).sort()).toEqual([1, 2]);
    expect(idsOf(await mapper.selectBatchIds(new Set([3])))).toEqual([3]);
    expect(await mapper.selectOne(query().eq('age', 20))).toMatchObject({ id: 2 });
    expect(await mapper.selectOne(query().eq('age', 21))).toBeNull();
    await expect(mapper.selectOne()).rejects.toThrow(TooManyResultsError);
    expect(await mapper.selectList()).toHaveLength(5);
    expect(idsOf(await mapper.selectList(query().orderByAsc('id'), { offset: 1, limit: 2 }))).toEqual([2, 3]);
    expect(await mapper.selectMaps(new QueryWrapper().select('login', 'age').eq('id', 2))).toEqual([
      { login: 'bob', age: 20 },
    ]);
    expect(await mapper.selectCount()).toBe(5);
    expect(await mapper.selectCount(query().select('age').eq('homeCity', 'rome').orderByAsc('age'))).toBe(2);
    expect([await mapper.exists(), await mapper.exists(query().eq('age', 1))]).toEqual([true, false]);
  });

  it('gives pages, in the order of the ids unless told otherwise', async () => {
    const { mapper } = await openPeople(database);
    await mapper.updateById({ id: 1, age: 31 });
    expect(await mapper.selectPage({ page: 2, size: 2 })).toMatchObject({
      items: [{ id: 3 }, { id: 4 }],
      total: 5,
      pages: 3,
    });
    const page = await mapper.selectPage({ size: 2 }, query().gt('age', 20).orderByDesc('age'));
    expect(page).toMatchObject({ items: [{ id: 4 }, { id: 3 }], total: 3 });
    const sorted = await mapper.selectPage({ size: 2, sort: 'age', sortable: ['age'] }, query().isNotNull('age'));
    expect(idsOf(sorted.items)).toEqual([2, 1]);
    const groups = query().select('homeCity').isNotNull('homeCity').groupBy('homeCity');
    expect(await mapper.selectPage({ size: 1 }, groups)).toMatchObject({ total: 2 });
    expect(await mapper.selectCount(groups)).toBe(2);
  });

  it('updates what is not null, and deletes', async () => {
    const { mapper, rows } = await openPeople(database);
    expect(await mapper.updateById({ id: 1, age: 0, homeCity: null })).toBe(1);
    expect(
      await mapper.updateById([
        { id: 2, age: 2 },
        { id: 3, userName: 'c' },
        { id: 99, age: 1 },
      ]),
    ).toBe(2);
    expect(await mapper.update({ age: 7 }, query().eq('id', 4))).toBe(1);
    expect(await mapper.update({ age: 8 }, change().set('homeCity', null).eq('id', 5))).toBe(1);
    expect(await mapper.update(null, change().set('userName', 'b').eq('id', 2))).toBe(1);
    expect(await rows(ALL)).toEqual([
      [1, 'ann', 0, 'oslo'],
      [2, 'b', 2, 'rome'],
      [3, 'c', 40, 'oslo'],
      [4, 'a_n', 7, null],
      [5, 'dan!', 8, null],
    ]);
    expect([await mapper.deleteById(1), await mapper.deleteById(1), await mapper.deleteById({ id: 2 })]).toEqual([
      1, 0, 1,
    ]);
    expect([await mapper.deleteById([{ id: 3 }, 99]), await mapper.deleteByIds([4, 99])]).toEqual([1, 1]);
    expect(await mapper.delete(query().eq('age', 8))).toBe(1);
    expect(await rows(ALL)).toEqual([]);
  });

  it('inserts or updates, by whether the row is there', async () => {
    const { mapper, rows } = await openPeople(database);
    const fresh = { userName: 'new' };
    expect(await mapper.insertOrUpdate(fresh)).toBe(1);
    expect(await mapper.insertOrUpdate({ id: 1, age: 30 })).toBe(1);
    expect(
      await mapper.insertOrUpdate([
        { id: 2, age: 2 },
        { id: 50, age: 6 },
        { id: '3', age: 3 },
      ]),
    ).toBe(3);
    expect(await rows('select id, age from people where id not in (4, 5) order by id')).toEqual([
      [1, 30],
      [2, 2],
      [3, 3],
      [fresh.id, 18],
      [50, 6],
    ]);
  });

  it('does nothing for empty arrays, bad input or an aborted signal', async () => {
    const { mapper, sent, rows } = await openPeople(database);
    for (const name of ['insert', 'insertOrUpdate', 'updateById', 'deleteById', 'deleteByIds'])
      expect(await mapper[name]([])).toBe(0);
    expect(await mapper.selectByIds([])).toEqual([]);
    const calls = [
      ['insert', null],
      ['insert', 'ann'],
      ['insert', [{ age: 1 }, null]],
      ['insert', { login: 'x' }],
      ['insert', new Map([['age', 1]])],
      ['updateById', { age: 1 }],
      ['updateById', { id: 1 }],
      ['updateById', [{ id: 1, age: 1 }, { age: 2 }]],
      ['update', change().eq('id', 1)],
      ['update', { age: 1 }],
      ['update', { age: 1 }, { id: 1 }],
      ['delete'],
      ['delete', { id: 1 }],
      ['deleteById', undefined],
      ['deleteById', {}],
      ['deleteByIds', '12'],
      ['deleteByIds', [1, null]],
      ['selectById', null],
      ['selectById', { age: 1 }],
      ['selectByIds', 1],
      ['selectList', { id: 1 }],
      ['selectList', query(), { limt: 1 }],
    ];
    for (const [name, ...args] of calls)
      await expect.soft(mapper[name](...args), `${name} ${JSON.stringify(args)}`).rejects.toThrow(ParameterError);
    expect(sent()).toEqual([]);
    const before = await rows(ALL);
    const signal = AbortSignal.abort();
    const aborted = [
      ['insert', crowd(2)],
      ['insert', { age: 1 }],
      ['insertOrUpdate', { id: 1, age: 1 }],
      [
        'updateById',
        [
          { id: 1, age: 1 },
          { id: 2, age: 1 },
        ],
      ],
      ['update', change().set('age', 1).all()],
      ['update', { age: 1 }, query().all()],
      ['deleteByIds', [1]],
      ['delete', query().all()],
      ['selectById', 1],
      ['selectCount', query()],
      ['exists', query()],
      ['selectPage', { size: 1 }, query()],
    ];
    for (const [name, ...args] of aborted) {
      for (const last of [signal, { signal }])
        await expect.soft(mapper[name](...args, last), name).rejects.toThrow(AbortError);
    }
    expect(await rows(ALL)).toEqual(before);
  });

  it('lets a subclass add statements, and override a method', async () => {
    @Mapper('t')
    class People extends BaseMapper(Person) {
      @Select() inCity;
      async selectById(id) {
        return (await super.selectById(id)) ?? 'nobody';
      }
    }
    const xml =
      '<select id="inCity" resultType="int">select id from people where home_city = #{city} order by id</select>';
    const { mapper } = await openPeople(database, { Mapper: People, xml });
    expect([await mapper.inCity('oslo'), await mapper.selectById(9), (await mapper.selectById(1)).age]).toEqual([
      [1, 3],
      'nobody',
      30,
    ]);
  });

  it('gives way to a statement of the same id in XML', async () => {
    const xml = `
      <insert id="insert" useGeneratedKeys="true" keyProperty="id">insert into people (login, age) values (#{userName}, 77)</insert>
      <update id="updateById">update people set age = #{et.age} + 100 where id = #{et.id}</update>
      <update id="update">update people set age = #{et.age} + 200 \${ew.customSqlSegment}</update>
      <delete id="deleteById">update people set age = 0 where id = #{id}</delete>
      <select id="selectById" resultType="string">select login from people where id = #{id}</select>
      <select id="selectByIds" resultType="int">select age from people where id in
        <foreach collection="coll" item="id" open="(" separator="," close=")">#{id}</foreach> order by id</select>
      <select id="selectList" resultType="int">select id from people \${ew.customSqlSegment}</select>`;
    const { mapper } = await openPeople(database, { xml });
    const people = crowd(3);
    expect([await mapper.insert(people[0]), await mapper.insert(people.slice(1))]).toEqual([1, 2]);
    expect(idsOf(people)).toEqual([6, 7, 8]);
    await mapper.updateById([{ id: 1, age: 1 }]);
    await mapper.update({ age: 2 }, query().eq('userName', 'bob'));
    await mapper.deleteById(3);
    await mapper.insertOrUpdate([{ id: 4, age: 4 }, { userName: 'last' }]);
    expect(await mapper.selectByIds([1, 2, 3, 4, 8, 9])).toEqual([101, 202, 0, 104, 77, 77]);
    expect([await mapper.selectById(1), await mapper.selectList(query().eq('age', 0))]).toEqual(['ann', [3]]);
    await expect(mapper.update({ age: 1 }, query())).rejects.toThrow(/all\(\)/);
  });
});
