import { UniqueViolationError } from '@tybatis/core';
import { expect, it } from 'vitest';
import { failureOf } from '../../../tests/support/app.js';
import { onDatabases } from '../../../tests/support/databases.js';
import { ALL, change, crowd, idsOf, open, openPeople, PEOPLE, Person, query } from './support.js';

onDatabases((database) => {
  it('inserts 10,000 entities with mixed nulls in few statements, each with its own key', async () => {
    const { mapper, rows, sent } = await open(database, Person, PEOPLE);
    const people = crowd(10_000);
    expect(await mapper.insert(people)).toBe(10_000);
    expect(sent().length).toBeLessThan(30);
    const expected = people.map(({ id, userName, age, homeCity }) => [id, userName, age ?? 18, homeCity ?? 'nowhere']);
    expect(await rows(ALL)).toEqual(expected.sort((a, b) => a[0] - b[0]));
    const ids = Array.from({ length: 70_000 }, (_, i) => 70_000 - i);
    expect(await mapper.selectByIds([...ids, 1, 70_000])).toHaveLength(10_000);
    expect(await mapper.deleteByIds(ids)).toBe(10_000);
  });

  it('gives the right keys where some entities bring their own, or have no values', async () => {
    const { mapper, rows } = await open(database, Person, PEOPLE);
    const people = [{ userName: 'a' }, { id: 100, userName: 'b' }, {}, { userName: 'c' }, {}];
    expect(await mapper.insert(people)).toBe(5);
    expect(await rows('select id, login from people order by id')).toEqual(
      people.map(({ id, userName }) => [id, userName ?? null]).sort((a, b) => a[0] - b[0]),
    );
  });

  it.each(['alone', 'in a session', 'in a session that commits by itself', 'in a transaction'])(
    'keeps all of an array or none, %s',
    async (where) => {
      const { factory, Mapper, rows } = await openPeople(database);
      const before = await rows(ALL);
      const session = factory.openSession({ autoCommit: where.endsWith('itself') });
      const mapper = (where.includes('session') ? session : factory).getMapper(Mapper);
      const people = [...crowd(10_000), { id: 20_000, userName: 'ann' }];
      const work = async () => {
        await mapper.updateById({ id: 5, age: 5 });
        await expect(mapper.insert(people)).rejects.toThrow(UniqueViolationError);
        await expect(
          mapper.updateById([
            { id: 1, age: 1 },
            { id: 2, userName: 'ann' },
          ]),
        ).rejects.toThrow(UniqueViolationError);
        await expect(mapper.insertOrUpdate([{ id: 1, age: 1 }, { age: 2 }, { userName: 'ann' }])).rejects.toThrow(
          UniqueViolationError,
        );
      };
      await (where.endsWith('transaction') ? factory.transaction(work) : work());
      await session.commit();
      await session.close();
      expect(await rows(ALL)).toEqual(before.with(4, [5, 'dan!', 5, 'rome']));
      expect(people.filter(({ id }) => id != null)).toHaveLength(1);
    },
  );

  it('is undone with its transaction', async () => {
    const { factory, mapper } = await openPeople(database);
    const error = await failureOf(
      factory.transaction(async () => {
        await mapper.insert(crowd(3));
        throw new Error(`saw ${await mapper.selectCount()}`);
      }),
    );
    expect([error.message, await mapper.selectCount()]).toEqual(['saw 8', 5]);
  });

  it('keeps the order of writes in a BATCH session, and gives keys', async () => {
    const { factory, Mapper, rows } = await open(database, Person, PEOPLE);
    const session = factory.openSession({ executorType: 'BATCH' });
    const mapper = session.getMapper(Mapper);
    const people = crowd(4);
    for (const person of people.slice(0, 2)) await mapper.insert(person);
    await mapper.insert(people.slice(2));
    await mapper.updateById({ id: 1, age: 100 });
    await mapper.insertOrUpdate({ id: 1, age: 101 });
    await mapper.deleteById(2);
    await session.commit();
    await session.close();
    expect(await rows('select id, login, age from people order by id')).toEqual(
      [
        [1, 'u0', 101],
        [people[2].id, 'u2', 18],
        [people[3].id, 'u3', 3],
      ].sort(),
    );
    expect(idsOf(people).slice(0, 2)).toEqual([1, 2]);
  });

  it('uses the values of the moment of the call, though it waits its turn', async () => {
    const { factory, mapper, rows } = await openPeople(database);
    await factory.transaction(async () => {
      const [one, several, changes, both, ids] = [
        { id: 6, age: 6 },
        [
          { id: 7, age: 7 },
          { id: 8, age: 8 },
        ],
        [
          { id: 1, age: 1 },
          { id: 2, age: 2 },
        ],
        [
          { id: 3, age: 3 },
          { id: 9, age: 9 },
        ],
        [4],
      ];
      const [wrapper, search] = [change().set('age', 5).eq('id', 5), query().le('id', 3)];
      const calls = [
        mapper.selectCount(),
        mapper.insert(one),
        mapper.insert(several),
        mapper.updateById(changes),
        mapper.insertOrUpdate(both),
        mapper.deleteByIds(ids),
        mapper.update(wrapper),
        mapper.selectCount(search),
        mapper.selectPage({ size: 1 }, search),
      ];
      for (const entity of [one, ...several, ...changes, ...both]) entity.age = -1;
      for (const list of [several, changes, both, ids]) list.length = 0;
      for (const built of [wrapper, search]) built.eq('id', 0);
      expect((await Promise.all(calls)).slice(-2)).toMatchObject([3, { total: 3, items: [{ id: 1 }] }]);
    });
    expect(await rows('select id, age from people order by id')).toEqual([1, 2, 3, 5, 6, 7, 8, 9].map((n) => [n, n]));
  });
});
