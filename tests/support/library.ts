import { type AppOptions, openApp } from './app.js';
import { startCountingProxy } from './counting-proxy.js';
import { type Database, freshUrl } from './databases.js';

/** From 1 to `length`. */
export const upTo = (length: number): number[] => Array.from({ length }, (_, i) => i + 1);

/** Fifty authors, each with an agent and two books, and a review of every book. */
export const LIBRARY = `
  create table agent (id integer primary key, name varchar(20));
  create table author (id integer primary key, agent_id integer, visits integer);
  create table book (id integer primary key, author_id integer);
  create table review (id integer primary key, book_id integer);
  insert into agent values ${upTo(50).map((n) => `(${n}, 'agent ${n}')`)};
  insert into author values ${upTo(50).map((n) => `(${n}, ${n}, 0)`)};
  insert into book values ${upTo(100).map((n) => `(${n}, ${Math.ceil(n / 2)})`)};
  insert into review values ${upTo(100).map((n) => `(${n}, ${n})`)};`;

export const LIBRARY_XML = `
  <resultMap id="author" type="Author"><id column="id" property="id"/>
    <association property="agent" column="agent_id" select="agent"/>
    <collection property="books" column="id" select="books"/></resultMap>
  <resultMap id="book" type="Book"><id column="id" property="id"/>
    <collection property="reviews" column="id" select="reviews"/></resultMap>
  <resultMap id="lazy" type="Author"><id column="id" property="id"/>
    <association property="agent" column="agent_id" select="agent" fetchType="lazy"/></resultMap>
  <resultMap id="joined" type="Author"><id column="id" property="id"/>
    <collection property="books" ofType="int"><id column="book_id"/></collection></resultMap>
  <select id="authors" resultMap="author">select id, agent_id from author order by id</select>
  <select id="lazy" resultMap="lazy">select id, agent_id from author order by id</select>
  <select id="agent" resultType="string">select name from agent where id = #{id}</select>
  <select id="books" resultMap="book">select id from book where author_id = #{id} order by id</select>
  <select id="reviews" resultType="int">select id from review where book_id = #{id} order by id</select>
  <select id="ids" resultType="int">select id from author order by id</select>
  <select id="visits" resultType="int">select sum(visits) from author</select>
  <select id="joined" resultMap="joined">
    select a.id, b.id as book_id from author a left join book b on b.author_id = a.id order by a.id, b.id
  </select>
  <update id="visit">update author set visits = visits + 1 where id = #{id}</update>
  <insert id="hire">insert into agent values (#{id}, 'new')</insert>`;

/** The library on one connection, behind a proxy that counts waits. `xml` and `schema` add to its own. */
export async function openLibrary(database: Database, { xml = '', schema = '', ...options }: AppOptions = {}) {
  const { url, waitsOf } = await startCountingProxy(await freshUrl(database));
  const dataSource = database.driver.createDataSource({ url, poolMaximumActiveConnections: 1 });
  const app = await openApp({ dataSource, schema: LIBRARY + schema, xml: LIBRARY_XML + xml, ...options });
  return { app, waitsOf };
}
