// Follows the opening of docs/from-mybatis.md, on a small Java project and a real database.
import mysql from 'mysql2/promise';
import { expect, it, onTestFinished } from 'vitest';
import { blocksOf, read } from './support/manual.js';
import { createMysqlDatabase } from './support/mysql.js';
import { Reader } from './support/reader.js';
import { describeWith } from './support/servers.js';

const SHOP = {
  'java/shop/User.java': 'package shop; public class User { private String name; private Integer age; }',
  'java/shop/UserMapper.java': `package shop; import java.util.List;
    @Mapper public interface UserMapper { List<User> selectByExample(UserExample example); }`,
  'java/shop/UserExample.java': `package shop; import java.util.List;
    public class UserExample {
      protected String orderByClause; protected boolean distinct; protected List<Criteria> oredCriteria;
      protected abstract static class GeneratedCriteria {
        protected List<Criterion> criteria;
        public Criteria andAgeGreaterThan(Integer value) { addCriterion("age >", value, "age"); return (Criteria) this; }
      }
      public static class Criteria extends GeneratedCriteria {}
      public static class Criterion {}
    }`,
  'resources/shop/UserMapper.xml': `<mapper namespace="shop.UserMapper">
    <select id="selectByExample" resultType="shop.User">
      select name, age from users where
      <foreach collection="oredCriteria[0].criteria" item="c" separator="and">\${c.condition} #{c.value}</foreach>
    </select></mapper>`,
};

describeWith('mysql', 'the page for those who come from MyBatis', () => {
  it('converts a project, whose mapper is then called as printed', { timeout: 60_000 }, async () => {
    const { url, drop } = await createMysqlDatabase();
    onTestFinished(drop);
    const connection = await mysql.createConnection(url);
    await connection.query("create table users as select 'Ann' as name, 18 as age union select 'Bob', 17");
    await connection.end();

    const reader = new Reader();
    for (const [name, text] of Object.entries(SHOP)) reader.write(`shop/src/main/${name}`, text);
    await reader.run('mkdir app && cd app\nnpm init -y\nnpm install tybatis tsx mysql2');
    const page = read('docs/from-mybatis.md').replace('mysql://shop@localhost/shop', url);
    await reader.follow(blocksOf(page).slice(0, 2));
    expect(await reader.run('npx tsx src/main.mjs')).toBe("[ User { name: 'Ann', age: 18 } ]\n");
  });
});
