import { expect, it } from 'vitest';
import { failureOf, openApp, sql } from './support/app.js';
import { freshDataSource, onDatabases } from './support/databases.js';

const schema = `create table authors (id integer, name varchar(20)); create table posts (author_id bigint, title varchar(20));
  insert into authors values (1, 'Ann'), (2, 'Bob'); insert into posts values (1, 'a'), (1, 'b')`;
const maps = `<resultMap id="post" type="Post"><result column="title" property="title"/></resultMap>
  <resultMap id="plain" type="map"/>
  <resultMap id="author" type="Author"><id column="id" property="id"/>
    <collection property="posts" resultSet="posts" column="id" foreignColumn="author_id" resultMap="post"/></resultMap>`;
const routines = {
  pg: [
    `create procedure sums(a integer, inout b integer, out c varchar) language plpgsql as $$ begin b := a + b; c := 'sum ' || b; end $$`,
    `create function both_tables() returns setof refcursor language plpgsql as $$ declare a refcursor; p refcursor; begin
      open a for select * from authors order by id; return next a; open p for select * from posts order by title; return next p; end $$`,
    `create function posts_of(who integer) returns refcursor language plpgsql as $$ declare p refcursor; begin
      open p for select * from posts where author_id = who order by title; return p; end $$`,
  ],
  mysql: [
    "create procedure sums(a integer, inout b integer, out c varchar(20)) begin set b = a + b; set c = concat('sum ', b); end",
    'create procedure both_tables() begin select * from authors order by id; select * from posts order by title; end',
  ],
};

onDatabases(
  (database) => {
    async function open() {
      const factory = await openApp({
        dataSource: await freshDataSource(database),
        schema,
        xml: `${maps}${routines[database.key].map((text, i) => `<update id="create${i}" statementType="STATEMENT">${text}</update>`).join('')}
        <update id="sums" statementType="CALLABLE">{call sums(#{a}, #{b,mode=INOUT,jdbcType=INTEGER}, #{out.c,mode=OUT,jdbcType=VARCHAR})}</update>
        <select id="graph" statementType="CALLABLE" resultSets="authors,posts" resultMap="author">{call both_tables()}</select>
        <select id="lists" statementType="CALLABLE" resultMap="plain,post">{call both_tables()}</select>
        <select id="cursor" statementType="CALLABLE">{#{posts,mode=OUT,jdbcType=CURSOR,resultMap=post} = call posts_of(#{id})}</select>`,
      });
      for (const i of routines[database.key].keys()) await factory.update(`create${i}`);
      return factory;
    }

    it.each(['SIMPLE', 'BATCH'])('fills OUT and INOUT parameters (%s)', async (executorType) => {
      const parameter = { a: 2, b: 3 };
      await using session = (await open()).openSession({ executorType });
      await session.update('sums', parameter);
      expect(parameter).toEqual({ a: 2, b: 5, out: { c: 'sum 5' } });
    });

    it('maps several result sets: to a list each, or into one graph', async () => {
      const factory = await open();
      expect(await factory.selectList('lists')).toMatchObject([
        [{ name: 'Ann' }, { name: 'Bob' }],
        [{ title: 'a' }, { title: 'b' }],
      ]);
      expect(await factory.selectList('graph')).toMatchObject([
        { name: 'Ann', posts: [{ title: 'a' }, { title: 'b' }] },
        { name: 'Bob', posts: [] },
      ]);
    });

    if (database.key === 'pg') {
      it('maps a refcursor into an OUT parameter', async () => {
        const parameter = { id: 1 };
        await (await open()).selectList('cursor', parameter);
        expect(parameter.posts).toMatchObject([{ title: 'a' }, { title: 'b' }]);
      });
    }
  },
  ['pg', 'mysql'],
);

onDatabases((database) => {
  it('commits and rolls back RETURNING in a <select affectData> as a write', async () => {
    const factory = await openApp({
      dataSource: await freshDataSource(database),
      schema,
      xml: '<select id="take" affectData="true" resultType="string">delete from authors where id = #{id} returning name</select>',
    });
    await failureOf(
      factory.transaction(() => factory.selectOne('take', 1).then(() => Promise.reject(new Error('no')))),
    );
    {
      await using session = factory.openSession();
      expect([await session.selectOne('take', 1), await session.selectOne('take', 1)]).toEqual(['Ann', null]);
      await session.commit();
    }
    expect(await factory.selectOne('take', 2)).toBe('Bob');
    expect(await sql(factory, 'select name from authors')).toEqual([]);
  });
});
