import { Executor, ParameterError, ResultMappingError, RowBounds, TooManyResultsError } from '@tybatis/core';
import { describe, expect, it } from 'vitest';
import { collect, openApp, recordingLogger } from './support/app.js';

const schema = `
  create table authors (id integer primary key, name text, mentor_id integer);
  create table posts (id bigint primary key, author_id integer, title text, at timestamp, draft boolean);
  insert into authors values (1, 'Ann', 2), (2, 'Bob', 1), (3, 'Cy', null);
  insert into posts values (10, 1, 'a', '2024-02-29 13:05:00', 1), (11, 2, 'b', null, 0), (9007199254740993, 1, 'c', null, 0)`;
const joined = `select a.id, a.name, p.id as p_id, p.title as p_title, p.at as p_at, p.draft as p_draft
  from authors a left join posts p on p.author_id = a.id`;
const post =
  '<resultMap id="post" type="Post"><id column="id" property="id"/><result column="title" property="title"/></resultMap>';

/** The results of a map over literal rows. */
async function mapRows(body: string, columns: string, rows: string, options = {}) {
  const xml = `<resultMap id="m" type="Root">${body}</resultMap><select id="s" resultMap="m">with t(${columns}) as (values ${rows}) select * from t</select>`;
  return (await openApp({ xml, ...options })).selectList('s');
}

describe('joined result maps', () => {
  const xml = `${post}
    <resultMap id="author" type="Author"><id column="id" property="id"/><collection property="posts" resultMap="post" columnPrefix="p_"/></resultMap>
    <select id="scattered" resultMap="author">${joined} order by p.title nulls last</select>
    <select id="ordered" resultMap="author" resultOrdered="true" fetchSize="1">${joined} order by a.id, p.id</select>`;
  const titles = (authors) => authors.map(({ id, posts }) => `${id}:${posts.map(({ title }) => title).join('')}`);

  it("gather a parent's rows wherever they are, and give [] for no children", async () => {
    expect(titles(await (await openApp({ xml, schema })).selectList('scattered'))).toEqual(['1:ac', '2:b', '3:']);
  });

  it.each(['scattered', 'ordered'])('never give half a parent under RowBounds or a cursor (%s)', async (id) => {
    const factory = await openApp({ xml, schema });
    expect(titles(await factory.selectList(id, null, new RowBounds(0, 1)))).toEqual(['1:ac']);
    expect(titles(await factory.selectList(id, null, new RowBounds(1, 5)))).toEqual(['2:b', '3:']);
    expect(titles(await collect(factory.selectCursor(id, null, new RowBounds(0, 2))))).toEqual(['1:ac', '2:b']);
  });

  it('obey safeRowBoundsEnabled and safeResultHandlerEnabled', async () => {
    const factory = await openApp({ xml, schema, settings: { safeRowBoundsEnabled: true } });
    await expect(factory.selectList('ordered', null, new RowBounds(0, 1))).rejects.toBeInstanceOf(ParameterError);
    await expect(factory.select('scattered', () => {})).rejects.toThrow(/resultOrdered/);
    const lenient = await openApp({ xml, schema, settings: { safeResultHandlerEnabled: false } });
    const seen = [];
    await lenient.select('scattered', (author) => seen.push(...titles([author])));
    expect(seen).toEqual(['1:ac', '2:b', '3:']);
  });

  it("read a child's values as the top level does", async () => {
    const factory = await openApp({
      schema,
      xml: `<resultMap id="m" type="A"><id column="id" property="id"/><collection property="posts" columnPrefix="p_" autoMapping="true"/></resultMap>
        <select id="nested" resultMap="m">${joined} where a.id = 1 order by p.id</select>
        <select id="flat">select id, title, at, draft from posts where author_id = 1 order by id</select>`,
    });
    const flat = await factory.selectList('flat');
    expect(flat).toEqual([
      { id: 10, title: 'a', at: new Date('2024-02-29T13:05:00Z'), draft: true },
      { id: 9007199254740993n, title: 'c', at: null, draft: false },
    ]);
    expect(await factory.selectOne('nested')).toEqual({ id: 1, posts: flat });
  });

  const values = '<collection property="v" ofType="int"><result column="v"/></collection>';

  it('tell (1, "23") from (12, "3"), and 1 from "1"', async () => {
    expect(
      await mapRows(
        `<id column="a" property="a"/><id column="b" property="b"/>${values}`,
        'a, b, v',
        "(1, '23', 1), (12, '3', 2), (1, '23', 3)",
      ),
    ).toEqual([
      { a: 1, b: '23', v: [1, 3] },
      { a: 12, b: '3', v: [2] },
    ]);
    const mixed = await mapRows(
      `<id column="a" property="a"/>${values}`,
      'a, v',
      "(1, 1), ('1', 2), (x'31', 3), (x'31', 4), (0, 5), (1, 6)",
    );
    expect(mixed.map(({ v }) => v)).toEqual([[1, 6], [2], [3, 4], [5]]);
  });

  it('give null for an absent association, and one shape for every object', async () => {
    const body =
      '<id column="id" property="id"/><result column="n" property="n"/><association property="x.one"><id column="o" property="o"/></association>';
    expect(await mapRows(body, 'id, n, o', '(1, null, null), (2, 5, 6)')).toStrictEqual([
      { id: 1, n: null, x: null },
      { id: 2, n: 5, x: { one: { o: 6 } } },
    ]);
  });

  it('fill a Set, by javaType or by the initial value of a field', async () => {
    const body = `<id column="id" property="id"/>${values}`;
    expect(await mapRows(body.replace('ofType', 'javaType="java.util.Set" ofType'), 'id, v', '(1, 1), (1, 2)')).toEqual(
      [{ id: 1, v: new Set([1, 2]) }],
    );
    class Root {
      id = 0;
      v = new Set();
    }
    expect((await mapRows(body, 'id, v', '(1, 1), (1, 2)', { typeAliases: { Root } }))[0].v).toEqual(new Set([1, 2]));
  });

  it('hold one object in a <collection> whose javaType is no collection', async () => {
    const body =
      '<id column="id"/><collection property="one" javaType="com.shop.Person"><id column="p" property="id"/></collection>';
    expect(await mapRows(body, 'id, p', '(1, 2)')).toEqual([{ one: { id: 2 } }]);
  });

  it('point back at an ancestor, and nest in themselves by prefix', async () => {
    const body = `<id column="id" property="id"/>
      <collection property="parts"><id column="part" property="id"/><association property="owner" resultMap="m"/></collection>
      <association property="boss" resultMap="m" columnPrefix="b_"/>`;
    const [root] = await mapRows(body, 'id, part, b_id, b_b_id', '(1, 5, 2, 3)');
    expect(root.parts[0].owner).toBe(root);
    expect([root.boss.id, root.boss.boss.id, root.boss.boss.boss]).toEqual([2, 3, null]);
  });

  it('pick a class by discriminator, with extends and notNullColumn', async () => {
    class Vehicle {
      id = 0;
    }
    class Car extends Vehicle {
      doors = 0;
    }
    const factory = await openApp({
      typeAliases: { Vehicle, Car },
      xml: `<resultMap id="vehicle" type="Vehicle"><id column="id" property="id"/>
          <discriminator column="kind" javaType="boolean"><case value="true" resultMap="car"/></discriminator></resultMap>
        <resultMap id="car" type="Car" extends="vehicle"><result column="n" property="doors"/></resultMap>
        <resultMap id="garage" type="map"><id column="g"/><collection property="all" resultMap="vehicle" notNullColumn="id"/></resultMap>
        <select id="s" resultMap="garage">with t(g, id, kind, n) as (values (1, 1, 1, 4), (1, 2, 0, 9), (1, null, 1, 2)) select * from t</select>`,
    });
    expect((await factory.selectOne('s')).all).toStrictEqual([
      Object.assign(new Car(), { id: 1, doors: 4 }),
      Object.assign(new Vehicle(), { id: 2 }),
    ]);
  });

  it('fail clearly when a map nests in itself without end', async () => {
    const body =
      '<discriminator column="k" javaType="int"><case value="1"><association property="x" resultMap="m"/></case></discriminator>';
    await expect(mapRows(body, 'k', '(1)')).rejects.toThrow(/nests in itself without end/);
  });
});

describe('constructors', () => {
  class Root {
    constructor(name, /* a, b */ id = Math.max(1, 2), tags = []) {
      this.made = Object.freeze([name, id, [...tags]]);
    }
  }
  const options = { typeAliases: { Root } };

  it('take arguments by order or by name', async () => {
    expect(
      (await mapRows('<constructor><arg column="n"/><idArg column="i"/></constructor>', 'i, n', "(1, 'a')", options))[0]
        .made,
    ).toEqual(['a', 1, []]);
    const named =
      '<constructor><idArg column="i" name="id" javaType="string"/><arg column="n" name="name"/></constructor>';
    expect((await mapRows(named, 'i, n', "(1, 'a')", options))[0].made).toEqual(['a', '1', []]);
    await expect(mapRows(named.replace('"name"', '"nmae"'), 'i, n', '(1, 2)', options)).rejects.toThrow(
      /no parameter 'nmae'. It has: name, id, tags/,
    );
  });

  it('get a nested collection whole', async () => {
    const xml = `<resultMap id="tag" type="string"><result column="tag"/></resultMap>
      <resultMap id="m" type="Root"><constructor><arg column="n"/><idArg column="i"/><arg resultMap="tag" javaType="list"/></constructor></resultMap>
      <select id="s" resultMap="m">with t(i, n, tag) as (values (1, 'a', 'x'), (2, 'b', null), (1, 'a', 'y')) select * from t</select>`;
    const results = await (await openApp({ xml, ...options })).selectList('s');
    expect(results.map(({ made }) => made)).toEqual([
      ['a', 1, ['x', 'y']],
      ['b', 2, []],
    ]);
  });

  it('get the results of a nested select', async () => {
    const xml = `<resultMap id="m" type="Root"><constructor><arg column="name"/><idArg column="id"/><arg column="id" select="titles" javaType="list"/></constructor></resultMap>
      <select id="s" resultMap="m">select id, name from authors where id = 1</select>
      <select id="titles" resultType="string">select title from posts where author_id = #{id} order by id</select>`;
    expect((await (await openApp({ xml, schema, ...options })).selectOne('s')).made).toEqual(['Ann', 1, ['a', 'c']]);
  });

  it('fill a plain object by name, else by column', async () => {
    expect(
      await mapRows(
        '<constructor><idArg column="i" name="id"/><arg column="n"/></constructor>',
        'i, n',
        '(1, 2), (null, null)',
      ),
    ).toEqual([{ id: 1, n: 2 }, null]);
  });

  it('are auto-mapped by name, by order, or into a destructured object', async () => {
    class Pair {
      constructor(left, rightSide) {
        this.made = [left, rightSide];
      }
    }
    class Bag {
      constructor({ left, rightSide }) {
        this.made = [left, rightSide];
      }
    }
    const made = async (Root, columns, settings = {}) =>
      (await mapRows('', columns, '(1, 2)', { typeAliases: { Root }, settings }))[0].made;
    expect(await made(Pair, 'right_side, "left"', { mapUnderscoreToCamelCase: true })).toEqual([2, 1]);
    expect(await made(Pair, 'a, b')).toEqual([1, 2]);
    expect(await made(Pair, 'a, "left"', { argNameBasedConstructorAutoMapping: true })).toEqual([2, undefined]);
    expect(await made(Bag, 'rightSide, "left"')).toEqual([2, 1]);
  });

  it('refuse a column that is not selected', async () => {
    await expect(
      mapRows('<constructor><arg column="gone"/></constructor>', 'a', '(1)', options),
    ).rejects.toBeInstanceOf(ResultMappingError);
  });
});

describe('nested selects', () => {
  const mappers = (fetchType = 'eager') => `
    <resultMap id="author" type="Author"><id column="id" property="id"/>
      <association property="mentor" column="mentor_id" select="author" fetchType="${fetchType}"/>
      <collection property="posts" column="{who=id, name=name}" select="postsOf" fetchType="${fetchType}"/></resultMap>
    <resultMap id="post" type="Post"><association property="author" column="author_id" select="author" fetchType="${fetchType}"/></resultMap>
    <resultMap id="wrong" type="map"><association property="one" column="id" select="postsOf"/></resultMap>
    <select id="author" resultMap="author">select * from authors where id = #{id}</select>
    <select id="postsOf" resultMap="post">select title, author_id from posts where author_id = #{who} order by id</select>
    <select id="posts" resultMap="post">select title, author_id from posts order by id</select>
    <select id="wrong" resultMap="wrong">select 1 as id</select>`;

  it('end a cycle with shared objects, and run once for each distinct key', async () => {
    const logger = recordingLogger();
    const factory = await openApp({ xml: mappers(), schema, logger });
    const ann = await factory.selectOne('author', { id: 1 });
    expect(ann.mentor.mentor).toBe(ann);
    expect(ann.posts.map(({ title, author }) => [title, author === ann])).toEqual([
      ['a', true],
      ['c', true],
    ]);
    expect(logger.statements).toHaveLength(4);
    expect(await factory.selectOne('author', 3)).toEqual({ id: 3, name: 'Cy', mentor: null, posts: [] });
  });

  it('pass through interceptors, and end a cycle when those copy results', async () => {
    const seen = [];
    const plugin = {
      signatures: [{ type: Executor, method: 'query' }],
      async intercept(invocation) {
        seen.push(invocation.args[0].id);
        invocation.args = invocation.args.slice(0, 2);
        return [...(await invocation.proceed())];
      },
    };
    const posts = await (await openApp({ xml: mappers(), schema, plugins: [plugin] })).selectList('posts');
    expect(posts[0].author).toBe(posts[2].author);
    expect(seen.sort()).toEqual(['t.author', 't.author', 't.posts', 't.postsOf', 't.postsOf']);
  });

  it('run under a parameter that only its type handler can read', async () => {
    class Key {
      id = 1n;
    }
    const handler = { toDatabase: ({ id }) => id, fromDatabase: (id) => id };
    const factory = await openApp({
      schema,
      typeHandlers: [{ javaType: Key, handler }],
      xml: `<resultMap id="m" type="A"><association property="name" column="id" select="name"/></resultMap>
        <select id="name" resultType="string">select name from authors where id = #{id}</select>
        <select id="byKey" resultMap="m">select id from authors where id = #{key}</select>`,
    });
    expect(await factory.selectOne('byKey', new Key())).toEqual({ name: 'Ann' });
  });

  it('refuse several results for an association', async () => {
    await expect((await openApp({ xml: mappers(), schema })).selectOne('wrong')).rejects.toBeInstanceOf(
      TooManyResultsError,
    );
  });

  it('follow a long chain without overflowing the stack', async () => {
    const factory = await openApp({
      xml: `<resultMap id="m" type="map"><association property="next" column="next" select="s"/></resultMap>
        <select id="s" resultMap="m">select #{n} as n, nullif(#{n} + 1, 5000) as next</select>`,
    });
    let length = 0;
    for (let node = await factory.selectOne('s', 0); node; node = node.next) length++;
    expect(length).toBe(5000);
  });

  it('load lazily when awaited, once, even after their session has closed', async () => {
    const logger = recordingLogger();
    const factory = await openApp({ xml: mappers('lazy'), schema, logger });
    const session = factory.openSession();
    const [first, , third] = await session.selectList('posts');
    expect(JSON.stringify(first)).toBe('{"title":"a"}');
    expect(logger.statements).toHaveLength(1);
    const ann = await first.author;
    expect(await third.author).toBe(ann);
    expect(logger.statements).toHaveLength(2);
    await session.close();
    expect((await ann.mentor).id).toBe(2);
  });

  it('are lazy by default under lazyLoadingEnabled', async () => {
    const xml = mappers().replaceAll(' fetchType="eager"', '');
    const { posts } = await (await openApp({ xml, schema, settings: { lazyLoadingEnabled: true } })).selectOne(
      'author',
      2,
    );
    expect(Array.isArray(posts)).toBe(false);
    expect(await posts).toHaveLength(1);
  });
});
