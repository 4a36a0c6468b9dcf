import RedisCache from '@tybatis/cache-redis';
import { raw } from '@tybatis/core';
import PaginationInterceptor from '@tybatis/plugin-pagination';
import {
  MissingTenantError,
  SqlRefusedError,
  TenantInterceptor,
  WriteGuardInterceptor,
  withTenant,
} from '@tybatis/plugin-sql-rewrite';
import { expect, it } from 'vitest';
import { change, idsOf, NOTES, openNotes, query, SOME_NOTES } from '../packages/crud/test/support.js';
import { failureOf } from './support/app.js';
import { freshUrl, onDatabases } from './support/databases.js';
import { redisCache } from './support/redis.js';
import { describeWith } from './support/servers.js';

const plugins = () => [new PaginationInterceptor(), new TenantInterceptor(), new WriteGuardInterceptor()];

const READS = [
  (notes) => notes.selectById(1),
  (notes) => notes.selectByIds([1, 2, 3]),
  (notes) => notes.selectList(query().like('title', 'x').orderByAsc('id')),
  (notes) => notes.selectMaps(query().includeDeleted().orderByAsc('id')),
  (notes) => notes.selectCount(),
  (notes) => notes.exists(query().onlyDeleted()),
  (notes) => notes.selectPage({ size: 1 }),
];
const WRITES = [
  (notes) => notes.insert({ title: 'x1' }),
  (notes) => notes.insert([{ title: 'x2' }, { title: 'x3', version: 4 }]),
  (notes) => notes.updateById({ id: 1, title: 'x4', version: 1 }),
  (notes) =>
    notes.updateById([
      { id: 1, title: 'x5' },
      { id: 2, title: 'x6' },
    ]),
  (notes) => notes.insertOrUpdate([{ id: 1, title: 'x7' }, { title: 'x8' }]),
  (notes) => notes.update(change().setSql(raw('title = {0}'), 'x9').eq('id', 1)),
  (notes) => notes.deleteById(1),
  (notes) => notes.deleteByIds([2]),
  (notes) => notes.delete(query().eq('title', 'x1')),
  (notes) => notes.purge(query().gt('id', 0)),
];
const readAll = (notes) => Promise.all(READS.map((read) => read(notes)));

onDatabases((database) => {
  /** Mappers over one database: the first with no cache, and one for each of `caches`. */
  async function openSeveral(...caches) {
    const url = await freshUrl(database);
    const apps = [];
    for (const xml of ['', ...caches]) {
      const dataSource = database.driver.createDataSource({ url });
      apps.push(
        await openNotes(database, {
          dataSource,
          xml,
          schema: xml ? '' : SOME_NOTES,
          plugins: plugins(),
          typeAliases: { RedisCache },
        }),
      );
    }
    return apps;
  }

  async function followsWrites(plain, reader, writer) {
    await withTenant(1, async () => {
      for (const write of WRITES) {
        await readAll(reader.mapper);
        reader.sent();
        await readAll(reader.mapper);
        expect(reader.sent()).toEqual([]);
        expect(await withTenant(2, () => reader.mapper.selectCount())).toBe(0);
        expect(await write(writer.mapper), String(write)).toBeGreaterThan(0);
        expect(await readAll(reader.mapper), String(write)).toEqual(await readAll(plain.mapper));
      }
    });
  }

  it("keeps every method to its tenant's rows", async () => {
    const { mapper, rows } = await openNotes(database, { plugins: plugins() });
    const others = 'select * from note where tenant_id = 1 order by id';
    const before = await rows(others);
    await expect(mapper.selectById(1)).rejects.toThrow(MissingTenantError);
    await withTenant(2, async () => {
      expect(await readAll(mapper)).toMatchObject([null, [], [], [], 0, false, { total: 0 }]);
      for (const write of WRITES.slice(5)) expect(await write(mapper)).toBe(0);
      expect(
        await mapper.updateById([
          { id: 1, title: 'x' },
          { id: 2, title: 'y' },
        ]),
      ).toBe(0);
      await failureOf(mapper.insertOrUpdate({ id: 1, title: 'x' }));
      const mine = [{ title: 'm' }, { title: 'n' }];
      await mapper.insert(mine);
      const either = query().eq('id', 1).or().gt('id', 1);
      expect(await mapper.selectPage({ page: 2, size: 1 }, either)).toMatchObject({
        total: 2,
        items: [{ id: mine[1].id }],
      });
      expect([await mapper.delete(either), await mapper.purge(either)]).toEqual([2, 2]);
    });
    expect(await rows(others)).toEqual(before);
  });

  it("leaves room within the bind limit for the tenant's values", async () => {
    const { mapper, rows } = await openNotes(database, { schema: NOTES, plugins: plugins() });
    const notes = Array.from({ length: 20_000 }, (_, i) => ({ title: `n${i}` }));
    await withTenant(2, () => mapper.insert(notes));
    expect(await rows('select id from note where tenant_id = 2 order by id')).toEqual(idsOf(notes).map((id) => [id]));
  });

  it("shows the write guard only the caller's conditions", async () => {
    const { mapper } = await openNotes(database, { plugins: plugins() });
    await withTenant(1, async () => {
      for (const wrapper of [
        query().all(),
        query().apply(raw('1 = 1')),
        query().eq('id', 1).or().apply(raw('1 = 1')),
      ]) {
        await expect(mapper.update({ madeBy: 'x', version: 1 }, wrapper)).rejects.toThrow(SqlRefusedError);
        await expect(mapper.delete(wrapper)).rejects.toThrow(SqlRefusedError);
        await expect(mapper.purge(wrapper)).rejects.toThrow(SqlRefusedError);
      }
      expect(await mapper.delete(query().in('id', []))).toBe(0);
      expect(await mapper.update({ madeBy: 'x', version: 1 }, query().eq('deleted', 0))).toBe(2);
    });
  });

  it("serves reads from a transaction's cache until it writes", async () => {
    const [app] = await openSeveral();
    await withTenant(1, () =>
      app.factory.transaction(async () => {
        let before = await readAll(app.mapper);
        for (const write of WRITES) {
          await write(app.mapper);
          const after = await readAll(app.mapper);
          expect(after[3], String(write)).not.toEqual(before[3]);
          app.sent();
          before = await readAll(app.mapper);
          expect([before, app.sent()]).toEqual([after, []]);
        }
      }),
    );
  });

  it("serves reads from the mapper's cache until a write", async () => {
    const [plain, cached] = await openSeveral('<cache/>');
    await followsWrites(plain, cached, cached);
  });

  describeWith('redis', 'with Redis', () => {
    it("sees another factory's writes", async () => {
      const cache = redisCache();
      const [plain, reader, writer] = await openSeveral(cache, cache);
      await followsWrites(plain, reader, writer);
    });
  });
});
