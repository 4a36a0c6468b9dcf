import { RowBounds } from '@tybatis/core';
import { expect, test } from 'vitest';
import { databases, onDatabases } from '../../../tests/support/databases.js';
import { compile } from './examples-support.js';
import { convert, namesOf, opened, USER } from './mappers-support.js';

const JAVA = {
  User: USER,
  Base: 'public interface Base<T, K> { T find(K key); long total(); }',
  Users: `public interface Users extends Base<User, Integer> {
    List<User> byIds(List<Integer> ids);
    List<User> byList(Set<Integer> ids);
    User[] byVarargs(int... ids);
    List<User> between(int from, @Param("to") int other, RowBounds bounds, String unused);
    List<User> search(String name);
    List<User> search(@Param("age") Integer years);
    List<User> search(String name, Integer age);
    List<User> search(Map<String, Object> filter);
    default List<User> search(boolean all) { return null; }
    int ageOf(int id);
    Optional<User> maybe(int id);
    boolean isAdult(int id);
    List<String> idsAsText();
    Set<Integer> ones();
    @MapKey("name") Map<String, User> byName();
    Map<String, Object> row(int id);
    Cursor<User> all();
    void all(ResultHandler<User> handler);
    com.github.pagehelper.Page<User> paged(int from);
    boolean rename(int id, String name);
    void remove(int id);
    List<User> clear();
    int then(); int constructor();
    User unwritten();
  }`,
};
const select = (id: string, sql: string, type = 'shop.User') =>
  `<select id="${id}" resultType="${type}">${sql}</select>`;
const among = (name: string) =>
  `select * from users where id in <foreach collection="${name}" item="i" open="(" separator="," close=")">#{i}</foreach> order by id`;
const XML = {
  Base: select('total', 'select count(*) from users', 'long') + select('find', 'select 1 where 1 = 0'),
  Users: [
    ...['find', 'maybe'].map((id) => select(id, 'select * from users where id = #{anything}')),
    select('byIds', among('ids')),
    select('byList', among('collection')),
    select('byVarargs', among('array')),
    select('between', 'select * from users where id between #{arg0} and #{to} and id >= #{param1} order by id'),
    select(
      'search',
      `select * from users where <choose><when test="_parameter == 'bob'">name = #{name}</when><otherwise>age = #{age}</otherwise></choose>`,
    ),
    select('ageOf', 'select age from users where id = #{id}', 'int'),
    select('isAdult', 'select count(*) from users where id = #{id} and age > 17', 'int'),
    select('idsAsText', 'select id from users order by id', 'long'),
    select('ones', 'select 1 from users', 'int'),
    ...['byName', 'all'].map((id) => select(id, 'select * from users order by id')),
    select('paged', 'select * from users where id >= #{from} order by id'),
    select('row', 'select name from users where id = #{id}', 'map'),
    ...['then', 'constructor'].map((id) => select(id, 'select 7', 'int')),
    '<update id="rename">update users set name = #{name} where id = #{id}</update>',
    '<delete id="remove">delete from users where id = #{id}</delete>',
    '<delete id="clear">delete from users</delete>',
  ].join('\n'),
};

onDatabases((database) => {
  test('methods keep their arguments and the shapes of their results', async () => {
    const { factory, Users, User } = await opened((await convert(JAVA, XML)).out, database);
    const users = factory.getMapper(Users);
    expect(await users.find(1)).toBeInstanceOf(User);
    expect([await users.find(9), await users.maybe(9), await users.total()]).toEqual([null, null, 3]);

    expect(namesOf(await users.byIds([1, 3]))).toEqual(['ann', 'cy']);
    expect(namesOf(await users.byList(new Set([2])))).toEqual(['bob']);
    expect(namesOf(await users.byVarargs(1, 2))).toEqual(['ann', 'bob']);
    expect(namesOf(await users.byVarargs([3]))).toEqual(['cy']);
    expect(namesOf(await users.between(1, 3, new RowBounds(1, 1), 'x'))).toEqual(['bob']);
    expect(namesOf(await users.between(2, 3, null, 'x'))).toEqual(['bob', 'cy']);

    expect(await users.ageOf(1)).toBe(30);
    await expect(users.ageOf(3)).rejects.toThrow('primitive');
    expect([await users.isAdult(1), await users.isAdult(2)]).toEqual([true, false]);
    expect(await users.idsAsText()).toEqual(['1', '2', '3']);
    expect(await users.ones()).toEqual(new Set([1]));
    expect((await users.byName()).get('bob').age).toBe(17);
    expect(await users.row(1)).toEqual({ name: 'ann' });
    expect(await users.paged(1, { current: 2, size: 2 })).toMatchObject({ total: 3, items: [{ name: 'cy' }] });
    expect((await users.paged(2)).items).toHaveLength(2);

    const seen: { name: string }[] = [];
    for await (const user of users.all()) seen.push(user);
    await users.all((user) => seen.push(user));
    expect(namesOf(seen)).toEqual(['ann', 'bob', 'cy', 'ann', 'bob', 'cy']);

    expect([await users.rename(1, 'al'), await users.rename(9, 'al')]).toEqual([true, false]);
    expect(await users.remove(1)).toBeUndefined();
    expect(await users.total()).toBe(2);
  });
});

test('overloads are told apart by their count, and then by their types', async () => {
  const { factory, Users } = await opened((await convert(JAVA, XML)).out, databases.sqlite);
  const users = factory.getMapper(Users);
  expect(namesOf(await users.search('bob'))).toEqual(['bob']);
  for (const args of [[30], ['x', 30], [{ age: 30 }]]) expect(namesOf(await users.search(...args))).toEqual(['ann']);
  await expect(users.search(true)).rejects.toThrow(/Users.search is not converted: its body is Java.*Users.java:\d+/);
  await expect(users.search(1, 2, 3)).rejects.toThrow('No signature');
});

test('what cannot work is reported and counted, and fails alone', async () => {
  const { out, counts, messages } = await convert(JAVA, XML);
  const { factory, Users } = await opened(out, databases.sqlite);
  const users = await Promise.resolve(factory.getMapper(Users));
  expect([await users.then_(), await users.constructor_()]).toEqual([7, 7]);
  await expect(users.clear()).rejects.toThrow('can only give a count');
  await expect(users.unwritten()).rejects.toThrow('shop.Users.unwritten');
  expect(await users.total()).toBe(3);
  expect(messages.filter((message) => message.includes('is not converted'))).toHaveLength(3);
  expect(counts['mapper methods without a Java body']).toBe(counts['of those, methods converted'] + 2);
  const program = `import { open, Users, type User } from './index.js';
    const users = (await open()).getMapper(Users);
    export const found: User | null = await users.find(1);
    export const adult: boolean = await users.isAdult(1);
    await users.search('x', 1);
    // @ts-expect-error
    await users.ageOf('x');`;
  expect(compile(out, program)).toBe('');
});

test('services, clients and MapStruct mappers are not mappers', async () => {
  const { files } = await convert({
    App: '@org.mybatis.spring.annotation.MapperScan("shop") class App {}',
    ScannedDao: 'interface ScannedDao { int count(); }',
    Marked: '@Mapper interface Marked {}',
    UserService: 'interface UserService { int count(); }',
    DtoMapper: '@org.mapstruct.Mapper interface DtoMapper { String map(int id); }',
  });
  expect(files.filter((file) => file.startsWith('src/')).sort()).toEqual([
    'src/shop/Marked.ts',
    'src/shop/ScannedDao.ts',
  ]);
});

test('a sorted set is sorted, or reported where its order is Java code', async () => {
  const { out, messages } = await convert({
    User: USER,
    Team: 'public class Team { private TreeSet<String> names; }',
    Sorted: `@Mapper public interface Sorted {
      @Select("select name from users order by id desc") SortedSet<String> names();
      @Select("select 10 union all select 9 union all select 10") TreeSet<Integer> numbers();
      @Select("select * from users") TreeSet<User> users();
      @Select("select 1") Team team();
    }`,
  });
  const { factory, Sorted } = await opened(out, databases.sqlite);
  const sorted = factory.getMapper(Sorted);
  expect([...(await sorted.names()), ...(await sorted.numbers())]).toEqual(['ann', 'bob', 'cy', 9, 10]);
  await expect(sorted.users()).rejects.toThrow('the order of User is not carried over');
  expect(messages.join()).toContain('Team.names is a sorted set');
});
