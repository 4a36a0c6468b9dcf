import { AsyncLocalStorage } from 'node:async_hooks';
import { ConfigurationError, ParameterError, raw, UniqueViolationError } from '@tybatis/core';
import { TableField } from '@tybatis/crud';
import { expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { change, idsOf, open, openNotes, openPeople, query } from './support.js';

const BATCH = { executorType: 'BATCH' };

onDatabases((database) => {
  it('does not raise the version of a stale entity in a batch, which would let it win the next time', async () => {
    const { mapper, factory } = await openNotes(database);
    await mapper.updateById({ id: 1, title: 'theirs' });
    const stale = { id: 1, title: 'mine', version: 1 };
    const counts = await factory.transaction(
      async () => [await mapper.updateById(stale), await mapper.updateById(stale)],
      BATCH,
    );
    expect([counts, stale.version, (await mapper.selectById(1)).title]).toEqual([[0, 0], 1, 'theirs']);
  });

  it.each(['COUNT', 'ERROR'])('tells apart versioned writes that share a batch, under %s', async (staleVersion) => {
    const { mapper, factory } = await openNotes(database, { properties: { 'crud.staleVersion': staleVersion } });
    const notes = [
      { id: 1, title: 'x', version: 1 },
      { id: 2, title: 'y', version: 1 },
    ];
    const counts = await factory.transaction(() => Promise.all(notes.map((note) => mapper.updateById(note))), BATCH);
    expect([counts, notes]).toMatchObject([
      [1, 1],
      [{ version: 2 }, { version: 2 }],
    ]);
  });

  it('keeps the count of a versioned write that a select sends', async () => {
    const { mapper, factory } = await openNotes(database);
    const both = () => Promise.all([mapper.updateById({ id: 1, title: 'x', version: 1 }), mapper.selectById(1)]);
    expect(await factory.transaction(both, BATCH)).toMatchObject([1, { version: 2 }]);
  });

  it('gives each entity the id of its row, also where it was 0', async () => {
    for (const insert of [
      (mapper, person) => mapper.insert(person),
      (mapper, person) => mapper.insert([person, { id: 50 }]),
    ]) {
      const { mapper } = await openPeople(database);
      const person = { id: 0, userName: 'zero' };
      await insert(mapper, person);
      expect(await mapper.selectById(person.id)).toMatchObject({ userName: 'zero' });
    }
  });

  it('keeps an id that was given, where the database generates none', async () => {
    class Tag {
      id = null;
    }
    const { mapper } = await open(database, Tag, 'create table tag (id varchar(9) primary key)');
    const tags = [{ id: 'a' }, { id: 'b' }, { id: '7' }];
    await mapper.insert(tags[0]);
    await mapper.insert(tags.slice(1));
    expect(idsOf(tags)).toEqual(['a', 'b', '7']);
  });

  it("does not drop an entity's deleted mark in silence", async () => {
    const { mapper } = await openNotes(database);
    for (const deleted of [1, true]) await expect(mapper.updateById({ id: 1, deleted })).rejects.toThrow(/deleteById/);
    expect(await mapper.update({ deleted: 0 }, query().eq('id', 3).onlyDeleted())).toBe(1);
    expect(await mapper.selectCount()).toBe(3);
  });

  it('refuses an initial value for a field that is not read, since an update would write it', async () => {
    class Account {
      id = null;
      @TableField({ select: false }) password = '';
    }
    await expect(open(database, Account, '')).rejects.toThrow(ConfigurationError);
  });

  it('takes any iterable for a list', async () => {
    const { mapper } = await openPeople(database);
    expect(idsOf(await mapper.selectList(query().in('id', new Int32Array([2]))))).toEqual([2]);
    expect(
      await mapper.delete(
        query().notIn(
          'userName',
          new Map([
            ['ann', 1],
            ['bob', 2],
          ]).keys(),
        ),
      ),
    ).toBe(3);
  });

  it('refuses an offset that would skip the one row of an answer', async () => {
    const { mapper } = await openPeople(database);
    for (const name of ['selectOne', 'selectCount', 'exists'])
      await expect(mapper[name](query(), { offset: 1 })).rejects.toThrow(ParameterError);
  });

  it('orders pages of groups by the groups', async () => {
    const { mapper, sent } = await openPeople(database);
    const page = await mapper.selectPage({ size: 3 }, query().select('age').isNotNull('age').groupBy('age'));
    expect(page.items.map(({ age }) => age)).toEqual([20, 30, 40]);
    expect(sent().join()).toMatch(/order by .age./);
  });

  it('refuses one new id twice in insertOrUpdate', async () => {
    const { mapper } = await openPeople(database);
    await expect(
      mapper.insertOrUpdate([
        { id: 9, age: 1 },
        { id: 9, age: 2 },
      ]),
    ).rejects.toThrow(UniqueViolationError);
  });

  it("fills in the caller's context, though the call waits its turn", async () => {
    const user = new AsyncLocalStorage();
    const { mapper, factory, rows } = await openNotes(database, { fill: () => user.getStore() });
    await factory.transaction(() =>
      Promise.all([
        user.run('ann', () => mapper.insert({ title: 'd' })),
        user.run('bob', () => mapper.deleteById(1)),
        user.run('eve', () => mapper.insertOrUpdate({ id: 2 })),
      ]),
    );
    expect((await rows('select touched_by from note order by id')).flat()).toEqual(['bob', 'eve', null, 'ann']);
  });

  const xml = `
    <delete id="drop">delete from note \${ew.customSqlSegment}</delete>
    <delete id="delete">delete from note <where>\${ew.sqlSegment}</where></delete>
    <select id="ids" resultType="int">select id from note \${ew.customSqlSegment}</select>
    <select id="first" resultType="int">select id from note <if test="ew.customSqlSegment == ''">where id = 1</if></select>`;

  it('refuses an empty wrapper in a write in XML', async () => {
    const { factory, mapper } = await openNotes(database, { xml });
    for (const ew of [query(), query().notIn('id', []), query().last(raw('/* nothing */'))]) {
      await expect(factory.delete('drop', { ew })).rejects.toThrow(/all\(\)/);
      await expect(mapper.delete(ew)).rejects.toThrow(/all\(\)/);
    }
    expect(await factory.selectList('ids', query())).toHaveLength(3);
    expect(await factory.selectList('first', query())).toEqual([1]);
    expect([await factory.delete('drop', query().eq('id', 1)), await factory.delete('drop', query().all())]).toEqual([
      1, 2,
    ]);
  });

  it('refuses onlyDeleted() in XML, where it would match live rows', async () => {
    const { factory, mapper } = await openNotes(database, { xml });
    await expect(factory.selectList('ids', query().onlyDeleted())).rejects.toThrow(/onlyDeleted/);
    await expect(mapper.delete(query().onlyDeleted().all())).rejects.toThrow(/onlyDeleted/);
  });

  it('gives XML a wrapper as it was at the moment of the call', async () => {
    const { factory, mapper } = await openNotes(database, { xml });
    await factory.transaction(async () => {
      const ew = query().eq('id', 2);
      const calls = [
        mapper.update(change().set('title', 'x').eq('id', 1)),
        factory.selectList('ids', { ew }),
        factory.selectList('ids', ew),
        factory.delete('drop', { ew }),
      ];
      ew.or().eq('id', 1);
      expect(await Promise.all(calls)).toEqual([1, [2], [2], 1]);
    });
  });
});
