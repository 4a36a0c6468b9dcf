import { QueryWrapper } from '@tybatis/crud';
import { expect, test } from 'vitest';
import { databases, onDatabases } from '../../../tests/support/databases.js';
import { compile } from './examples-support.js';
import { convert, namesOf, opened } from './mappers-support.js';

const PLUS = `import com.baomidou.mybatisplus.annotation.*;
  import com.baomidou.mybatisplus.core.conditions.Wrapper;
  import com.baomidou.mybatisplus.core.mapper.BaseMapper;
  import com.baomidou.mybatisplus.core.metadata.IPage;
  import com.baomidou.mybatisplus.core.toolkit.Constants;`;

const JAVA = {
  User: `${PLUS} @TableName("users") public class User {
    @TableId(type = IdType.AUTO) private Integer id; private String name; private Integer age; }`,
  Search: 'public class Search { private String name; private int size; }',
  Root: `${PLUS} public interface Root<T> extends BaseMapper<T> {
    default T selectOne(String field, Object value) { return null; }
    default List<T> selectList() { return null; }
    default int delete(String field, String value) { return 0; }
    default Boolean insertBatch(Collection<T> all) { return true; }
    default int updateBatch(T one) { return 0; }
  }`,
  Users: `${PLUS} public interface Users extends Root<User> {
    default List<User> selectPage(Search search) { return null; }
    default void updateBatch(String name, int age) {}
    @Override default int updateById(User user) { return 0; }
    @Override User selectById(java.io.Serializable id);
    @Select("select * from users where id >= #{from} order by id") IPage<User> page(IPage<User> page, int from);
    @Select("select name from users order by id") List<String> names(IPage<?> page);
    @Select("select name from users \${ew.customSqlSegment}") List<String> where(@Param(Constants.WRAPPER) Wrapper<User> w);
    @Select("select name from users where id >= #{from} order by id") List<String> search(Map<String, Object> all);
    @Delete("delete from users where name = #{name}") int delete(String name);
  }`,
  Plain: `${PLUS} public interface Plain extends BaseMapper<User> {}`,
};
const byId = () => new QueryWrapper().orderByAsc('id');

onDatabases((database) => {
  test('a MyBatis-Plus mapper has the methods of BaseMapper, and pages', async () => {
    const { factory, Users, Plain } = await opened((await convert(JAVA)).out, database);
    const [users, plain] = [factory.getMapper(Users), factory.getMapper(Plain)];
    const second = { current: 2, size: 2 };
    expect((await users.selectById(1)).name).toBe('ann');
    expect(await users.selectList()).toHaveLength(3);
    expect((await users.selectOne(new QueryWrapper().eq('age', 17))).name).toBe('bob');
    expect((await users.selectOne(byId(), false)).name).toBe('ann');
    for (const page of [users.selectPage(second, byId()), users.selectMapsPage(second, byId()), users.page(second, 1)])
      expect(await page).toMatchObject({ items: [{ name: 'cy' }], total: 3, page: 2, pages: 2 });
    expect((await users.selectPage({ size: -1 }, null)).items).toHaveLength(3);
    expect(namesOf(await users.selectList(second, byId()))).toEqual(['cy']);
    expect([await users.names(second), await users.names(null)]).toEqual([['cy'], ['ann', 'bob', 'cy']]);
    const held = { current: 2, size: 1 };
    expect([await users.search({ from: 2, held }), held]).toEqual([['cy'], { current: 2, size: 1, total: 2 }]);
    expect(await users.search({ from: 2, size: 1 })).toEqual(['bob', 'cy']);
    expect(await users.where(new QueryWrapper().gt('age', 20))).toEqual(['ann']);
    expect(namesOf(await users.selectByMap({ age: null }))).toEqual(['cy']);
    expect(await users.selectObjs(byId().select('name'))).toEqual(['ann', 'bob', 'cy']);

    await expect(plain.deleteByMap({})).rejects.toThrow('every row');
    expect([await users.delete('ann'), await plain.deleteByMap({ age: 17 }), await users.deleteBatchIds([3])]).toEqual([
      1, 1, 1,
    ]);
  });
});

test("default overloads fail with their place, beside BaseMapper's methods", async () => {
  const { out } = await convert(JAVA);
  const { factory, Users } = await opened(out, databases.sqlite);
  const users = factory.getMapper(Users);
  await expect(users.selectOne('name', 'ann')).rejects.toThrow(/Root.selectOne is not converted.*Root.java:\d+/);
  await expect(users.delete('name', 'ann')).rejects.toThrow('Root.delete is not converted');
  await expect(users.selectPage({ name: 'ann', size: 2 })).rejects.toThrow('Users.selectPage is not converted');
  await expect(users.insertBatch([])).rejects.toThrow('Root.insertBatch is not converted');
  await expect(users.updateBatch('ann', 1)).rejects.toThrow('Users.updateBatch is not converted');
  await expect(users.updateById({ id: 1, age: 1 })).rejects.toThrow('Users.updateById is not converted');
  await expect(users.deleteByMap({ name: 'ann' })).rejects.toThrow("the mapper's own delete statement");
  const program = `import { open, Users, type User } from './index.js';
    const users = (await open()).getMapper(Users);
    export const found: User[] = (await users.selectPage({ current: 1, size: 2 })).items;
    export const count: number = (await users.delete('x')) + (await users.selectCount());`;
  expect(compile(out, program)).toBe('');
});
