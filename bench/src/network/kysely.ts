import { type Dialect, Kysely } from 'kysely';
import { foldAuthors, withPosts } from './grouping.js';
import { type Blog, type Change, PAGE_SIZE } from './work.js';

interface Tables {
  authors: { id: number; name: string };
  posts: { id: number; author_id: number; title: string; views: number };
  comments: { id: number; post_id: number; body: string };
}

type Db = Kysely<Tables>;

const post = (db: Db, id: number) =>
  db.selectFrom('posts').select(['id', 'title']).where('id', '=', id).executeTakeFirst();
const update = (db: Db, { id, views }: Change) => db.updateTable('posts').set({ views }).where('id', '=', id).execute();

/** Graphs are joins, folded by hand: one query, which runs on MariaDB too. */
export function kyselyBlog(dialect: Dialect): Blog {
  const db = new Kysely<Tables>({ dialect });
  const authors = db.selectFrom('authors').select(['id', 'name']).orderBy('id');
  const posts = db.selectFrom('posts').select(['id', 'title']).orderBy('id');
  const graph = db
    .selectFrom('authors as a')
    .leftJoin('posts as p', 'p.author_id', 'a.id')
    .leftJoin('comments as c', 'c.post_id', 'p.id')
    .select(['a.id', 'a.name', 'p.id as postId', 'p.title', 'c.id as commentId', 'c.body'])
    .orderBy('a.id')
    .orderBy('p.id')
    .orderBy('c.id');
  async function pageOf(table: keyof Tables, page: Promise<unknown>): Promise<object> {
    const count = db.selectFrom(table).select(db.fn.countAll().as('total')).executeTakeFirstOrThrow();
    const [items, { total }] = await Promise.all([page, count]);
    return { items, total: Number(total) };
  }
  return {
    post: (id) => post(db, id),
    graph: async () => foldAuthors(await graph.execute()),
    async postsLater() {
      const found = await authors.execute();
      const ids = found.map(({ id }) => id);
      return withPosts(found, await posts.select('author_id as authorId').where('author_id', 'in', ids).execute());
    },
    updateAll: (changes) => db.transaction().execute((tx) => Promise.all(changes.map((change) => update(tx, change)))),
    selectAll: (ids) => db.transaction().execute((tx) => Promise.all(ids.map((id) => post(tx, id)))),
    updateOne: (change) => db.transaction().execute((tx) => update(tx, change)),
    pageOfPosts(page) {
      const offset = (page - 1) * PAGE_SIZE;
      return pageOf('posts', posts.limit(PAGE_SIZE).offset(offset).execute());
    },
    pageOfAuthors(page) {
      const offset = (page - 1) * PAGE_SIZE;
      const rows = db
        .selectFrom(authors.limit(PAGE_SIZE).offset(offset).as('a'))
        .leftJoin('posts as p', 'p.author_id', 'a.id')
        .select(['a.id', 'a.name', 'p.id as postId', 'p.title'])
        .orderBy('a.id')
        .orderBy('p.id');
      return pageOf('authors', rows.execute().then(foldAuthors));
    },
  };
}
