import { ParameterError, raw, UniqueViolationError } from '@tybatis/core';
import { defineEntity, QueryWrapper, StaleVersionError, TableLogic, UpdateWrapper } from '@tybatis/crud';
import { describe, expect, it } from 'vitest';
import { onDatabases } from '../../../tests/support/databases.js';
import { change, idsOf, NOTES, Note, open, openNotes, openPeople, query } from './support.js';

const STATE = 'select title, version, deleted from note order by id';
const strict = { properties: { 'crud.staleVersion': 'ERROR' } };
/** Each way to update the note 1, given what its entity carries besides. */
const UPDATES = {
  updateById: (notes, note) => notes.updateById(note),
  'updateById of an array': (notes, note) => notes.updateById([note]),
  insertOrUpdate: (notes, note) => notes.insertOrUpdate(note),
  'insertOrUpdate of an array': (notes, note) => notes.insertOrUpdate([note]),
  update: (notes, note) => notes.update(note, query().eq('id', 1).or().eq('id', 3)),
};

onDatabases((database) => {
  describe.each(Object.entries(UPDATES))('%s', (_name, update) => {
    it('checks and raises the version, and fills columns', async () => {
      const { mapper, rows } = await openNotes(database);
      const [note, stale] = [
        { id: 1, title: 'x', version: 1, touchedBy: 'old' },
        { id: 1, title: 'y', version: 1 },
      ];
      expect([await update(mapper, note), await update(mapper, stale)]).toEqual([1, 0]);
      expect([note.version, stale.version]).toEqual([2, 1]);
      expect(await mapper.selectById(1)).toMatchObject({
        title: 'x',
        madeBy: null,
        changedBy: 'UPDATE',
        touchedBy: 'UPDATE',
      });
      expect(await update(mapper, { id: 1, title: 'z' })).toBe(1);
      expect(await rows(STATE)).toEqual([
        ['z', 3, 0],
        ['b', 1, 0],
        ['c', 1, 1],
      ]);
    });

    it('rejects a stale version, if told to', async () => {
      const { mapper } = await openNotes(database, strict);
      await expect(update(mapper, { id: 1, title: 'x', version: 0 })).rejects.toThrow(StaleVersionError);
    });
  });

  it('lets one of several writers of a version win', async () => {
    const { mapper } = await openNotes(database);
    const counts = await Promise.all([...'wxyz'].map((title) => mapper.updateById({ id: 1, title, version: 1 })));
    expect(counts.sort()).toEqual([0, 0, 0, 1]);
  });

  it('raises the versions of just those entities of an array that were written', async () => {
    const { mapper } = await openNotes(database);
    const notes = [
      { id: 1, title: 'x', version: 9 },
      { id: 2, title: 'y', version: 1 },
    ];
    expect(await mapper.updateById(notes)).toBe(1);
    expect(notes).toMatchObject([{ version: 9 }, { version: 2 }]);
  });

  it('keeps neither rows nor versions of an array that fails', async () => {
    const { mapper, rows } = await openNotes(database, strict);
    const note = { id: 1, title: 'x', version: 1 };
    await expect(mapper.updateById([note, { id: 2, title: 'y', version: 9 }])).rejects.toThrow(StaleVersionError);
    await expect(mapper.insertOrUpdate([note, { title: 'c' }])).rejects.toThrow(UniqueViolationError);
    expect([note.version, (await rows(STATE))[0]]).toEqual([1, ['a', 1, 0]]);
    expect(await mapper.updateById({ id: 99, title: 'x' })).toBe(0);
  });

  it('checks versions in a BATCH transaction', async () => {
    const { mapper, factory } = await openNotes(database, strict);
    const note = { id: 1, title: 'x', version: 1 };
    await factory.transaction(
      async () => {
        await mapper.updateById(note);
        await mapper.updateById(note);
        await expect(mapper.updateById({ ...note, version: 1 })).rejects.toThrow(StaleVersionError);
      },
      { executorType: 'BATCH' },
    );
    expect([note.version, (await mapper.selectById(1)).version]).toEqual([3, 3]);
  });

  it('raises the version in a write by wrapper, and lets the wrapper set a filled column', async () => {
    const { mapper, rows } = await openNotes(database);
    await mapper.update(change().set('changedBy', 'me').eq('id', 1));
    await mapper.update(new UpdateWrapper().set('changed_by', 'you').eq('id', 2));
    expect(await rows('select changed_by, touched_by, version from note where id < 3 order by id')).toEqual([
      ['me', 'UPDATE', 2],
      ['you', 'UPDATE', 2],
    ]);
  });

  it('fills what is null on insert, asking once for each entity and property', async () => {
    const asked = [];
    const fill = (request) => (asked.push(request) && request.property === 'madeBy' ? `n${asked.length}` : undefined);
    const { mapper, rows } = await openNotes(database, { schema: NOTES, fill });
    const note = { title: 'a' };
    await mapper.insert(note);
    expect(asked).toEqual(['madeBy', 'touchedBy'].map((property) => ({ entity: Note, property, on: 'INSERT' })));
    expect(note).toMatchObject({ id: 1, madeBy: 'n1' });
    await mapper.insert([{ title: 'b', madeBy: 'me', version: 5 }, { title: 'c' }]);
    await mapper.insertOrUpdate({ title: 'd' });
    expect(await rows('select made_by, changed_by, touched_by, version, deleted from note order by title')).toEqual([
      ['n1', null, null, 1, 0],
      ['me', null, null, 5, 0],
      ['n4', null, null, 1, 0],
      ['n6', null, null, 1, 0],
    ]);
  });

  it('refuses a fill that has no function, or gives a promise', async () => {
    await expect(async () => (await open(database, Note, NOTES)).mapper.insert({ title: 'a' })).rejects.toThrow(
      /crud\.fill/,
    );
    const { mapper, sent } = await openNotes(database, { fill: async () => 'late' });
    await expect(mapper.insert({ title: 'x' })).rejects.toThrow(/async/);
    expect(sent()).toEqual([]);
  });

  it('hides deleted rows from every method, unless asked', async () => {
    const { mapper } = await openNotes(database);
    const any = () => new QueryWrapper().eq('id', 3).or().eq('id', 1).orderByAsc('id');
    expect([await mapper.selectById(3), await mapper.selectCount(), await mapper.exists(query().eq('id', 3))]).toEqual([
      null,
      2,
      false,
    ]);
    const lists = [
      await mapper.selectByIds([1, 3]),
      await mapper.selectList(any()),
      await mapper.selectMaps(any()),
      [await mapper.selectOne(any())],
      (await mapper.selectPage({ size: 5 }, any())).items,
    ];
    expect(lists.map(idsOf)).toEqual([[1], [1], [1], [1], [1]]);
    expect(idsOf(await mapper.selectList(any().includeDeleted()))).toEqual([1, 3]);
    expect(idsOf(await mapper.selectList(any().onlyDeleted()))).toEqual([3]);
    expect([
      await mapper.updateById({ id: 3, title: 'x' }),
      await mapper.deleteById(3),
      await mapper.update(change().set('title', 'x').eq('id', 3)),
    ]).toEqual([0, 0, 0]);
    await expect(mapper.insertOrUpdate({ id: 3, title: 'x' })).rejects.toThrow(UniqueViolationError);
    expect(await mapper.update(change().set('deleted', 0).eq('id', 3).onlyDeleted())).toBe(1);
    expect(await mapper.selectCount()).toBe(3);
  });

  it.each([
    ['deleteById', 1],
    ['deleteById', { id: 1 }],
    ['deleteByIds', [1, 3]],
    ['delete', query().ne('id', 2)],
  ])('marks a row with %s', async (name, argument) => {
    const { mapper, rows } = await openNotes(database);
    expect(await mapper[name](argument)).toBe(1);
    expect(await rows('select deleted, changed_by, version from note order by id')).toEqual([
      [1, 'UPDATE', 2],
      [0, null, 1],
      [1, null, 1],
    ]);
  });

  it('purges deleted rows, and live ones only if asked', async () => {
    const { mapper, rows } = await openNotes(database);
    await expect(mapper.purge(query())).rejects.toThrow(/all\(\)/);
    await expect(mapper.delete(query())).rejects.toThrow(/all\(\)/);
    expect([await mapper.purge(query().eq('id', 1).or().eq('id', 2)), await mapper.purge(query().all())]).toEqual([
      0, 1,
    ]);
    expect(await mapper.purge(query().eq('id', 1).includeDeleted())).toBe(1);
    expect(await rows(STATE)).toEqual([['b', 1, 0]]);
    await expect((await openPeople(database)).mapper.purge(query().eq('id', 1))).rejects.toThrow(ParameterError);
  });

  it.each([
    ['char(1)', {}, { 'crud.logicNotDeleteValue': 'N', 'crud.logicDeleteValue': 'Y' }, 'Y'],
    ['boolean', { value: false, delval: true }, {}, expect.toBeOneOf([true, 1])],
    ['boolean', {}, {}, expect.toBeOneOf([true, 1])],
    ['integer', { delval: () => 42 }, {}, 42],
    [database.types.timestamp, { value: null, delval: raw('current_timestamp') }, {}, expect.any(Date)],
    [database.types.timestamp, { value: null, delval: () => new Date(1e12) }, {}, new Date(1e12)],
  ])('marks a column of %s with %o %o', async (type, logic, properties, mark) => {
    const Row = defineEntity(
      class Doc {
        id = null;
        gone = null;
      },
      { fields: { gone: TableLogic(logic) } },
    );
    const { mapper } = await open(database, Row, `create table doc (id KEY, gone ${type})`, { properties });
    await mapper.insert([{}, {}]);
    await mapper.deleteById(1);
    expect(idsOf(await mapper.selectList())).toEqual([2]);
    expect(await mapper.selectList(query().onlyDeleted())).toEqual([{ id: 1, gone: mark }]);
    expect(await mapper.purge(query().all())).toBe(1);
  });
});
