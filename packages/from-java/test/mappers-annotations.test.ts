import { expect, test } from 'vitest';
import { databases, onDatabases } from '../../../tests/support/databases.js';
import { compile } from './examples-support.js';
import { convert, namesOf, opened, USER } from './mappers-support.js';

const JAVA = {
  User: USER,
  Minor: 'public class Minor extends User {}',
  Pair: 'public record Pair(Integer id, String label) {}',
  Team: 'public class Team { private Integer id; private User lead; private List<User> others; }',
  Odd: 'public class Odd extends org.apache.ibatis.type.BaseTypeHandler<String> {}',
  Users: `@CacheNamespace(size = 8) public interface Users {
    String FROM = " from users ";
    @Select("select *" + FROM + "where id = #{id}")
    @Results(id = "user", value = {@Result(id = true, column = "id", property = "id"), @Result(column = "name", property = "name")})
    User byId(int id);
    @Select("""
        select * -- all of them
        from users where id > #{id} order by id""")
    @ResultMap("user") List<User> after(int id);
    @Select({"<script>select name from users", "<if test='min != null'>where age &gt;= #{min}</if>", "order by id</script>"})
    List<String> names(@Param("min") Integer min);
    @Select("select id from users where id = #{id}")
    @Results({@Result(column = "id", property = "id"), @Result(column = "id", property = "lead", one = @One(select = "byId")),
      @Result(column = "id", property = "others", many = @Many(select = "shop.Users.after"))})
    Team team(int id);
    @Select("select id, name from users where id = 1")
    @ConstructorArgs({@Arg(column = "id", javaType = Integer.class, id = true), @Arg(column = "name", javaType = String.class)})
    Pair pair();
    @Select("select * from users order by id")
    @TypeDiscriminator(column = "age", javaType = int.class, cases = @Case(value = "17", type = Minor.class))
    List<User> sorted();
    @Select("select name from users order by id") @ResultType(String.class) void each(ResultHandler handler);
    @Select("select count(*) from users where id = #{id}") Boolean has(int id);
    @Select(value = "select 'own'", databaseId = "mine") @Select("select 'any'") String which();
    @Select(value = "select 1", databaseId = "oracle") int elsewhere();
    @Insert("insert into users (name) values (#{name})") @Options(useGeneratedKeys = true, keyProperty = "id", keyColumn = "id")
    int add(User user);
    @Insert("insert into users (id, name) values (#{id}, #{name})")
    @SelectKey(statement = "select max(id) + 10 from users", keyProperty = "id", before = true, resultType = int.class)
    boolean addFar(User user);
    @Flush List<BatchResult> flush();
    @DS("other") @Select("select 1") int routed();

    @Select("<script>select 1 <if test='a ==='>x</if></script>") int badBranch();
    @Select("<script>select 1 <if>x</script>") int badTag();
    @Select("select #{id, jdbcType=NOPE}") int badPlaceholder(int id);
    @Select(Library.SQL) int badConstant();
    @Select("select 1") @ResultMap("nowhere") User badMap();
    @Select("select 1 as id") @Results(@Result(column = "id", property = "lead", one = @One(select = "badMap"))) Team badChain();
    @SelectProvider(type = Sql.class, method = "x") int provided();
    @Select("select #{name, typeHandler=shop.Odd}") String handled(String name);
  }`,
};

onDatabases((database) => {
  test('SQL in annotations runs as it does in Java', async () => {
    const { factory, Users, User, Minor } = await opened((await convert(JAVA)).out, database, { databaseId: 'mine' });
    const users = factory.getMapper(Users);
    expect(await users.byId(2)).toMatchObject({ id: 2, name: 'bob', age: 17 });
    expect(namesOf(await users.after(1))).toEqual(['bob', 'cy']);
    expect([await users.names(18), await users.names(null)]).toEqual([['ann'], ['ann', 'bob', 'cy']]);
    expect(await users.team(2)).toMatchObject({ id: 2, lead: { name: 'bob' }, others: [{ name: 'cy' }] });
    expect(await users.pair()).toMatchObject({ id: 1, label: 'ann' });
    expect((await users.sorted()).map((user) => user.constructor)).toEqual([User, Minor, User]);
    const seen: string[] = [];
    await users.each((name) => seen.push(name));
    expect(seen).toEqual(['ann', 'bob', 'cy']);
    expect([await users.has(1), await users.has(9), await users.which()]).toEqual([true, false, 'own']);

    const [di, ed] = ['di', 'ed'].map((name) => Object.assign(new User(), { name }));
    expect([await users.add(di), di.id, await users.addFar(ed), ed.id]).toEqual([1, 4, true, 14]);
    expect(await users.flush()).toEqual([]);
  });
});

test('a faulty annotation is reported, and only its method fails', async () => {
  const { out, messages } = await convert(JAVA);
  const { factory, Users } = await opened(out, databases.sqlite);
  const users = factory.getMapper(Users);
  for (const name of ['badTag', 'badPlaceholder', 'badConstant', 'badMap', 'badChain', 'provided']) {
    const message = messages.find((each) => each.startsWith(`Users.${name} is not converted`));
    expect(message, name).toBeDefined();
    await expect(users[name]()).rejects.toThrow(message);
  }
  expect(messages).toContainEqual(expect.stringMatching(/^Users.badBranch: .*Cannot parse/));
  await expect(users.elsewhere()).rejects.toThrow('shop.Users.elsewhere');
  await expect(users.handled('x')).rejects.toThrow('Odd');
  expect(messages).toContainEqual(expect.stringContaining('@DS on Users.routed'));
  await expect(users.routed()).rejects.toThrow('another data source');
  expect(await users.which()).toBe('any');
  expect(compile(out, "export * from './index.js';")).toBe('');
});
