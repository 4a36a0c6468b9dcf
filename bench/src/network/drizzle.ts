import { count, eq, inArray, relations, sql } from 'drizzle-orm';
import type { NodePgDatabase } from 'drizzle-orm/node-postgres';
import type { Builders } from '../contenders/drizzle.js';
import { foldAuthors, withPosts } from './grouping.js';
import { type Blog, type Change, PAGE_SIZE } from './work.js';

function schemaOf({ table, integer, text }: Builders) {
  const authors = table('authors', { id: integer('id').primaryKey(), name: text('name').notNull() });
  const posts = table('posts', {
    id: integer('id').primaryKey(),
    authorId: integer('author_id').notNull(),
    title: text('title').notNull(),
    views: integer('views'),
  });
  const comments = table('comments', {
    id: integer('id').primaryKey(),
    postId: integer('post_id'),
    body: text('body'),
  });
  return {
    authors,
    posts,
    comments,
    ofAuthors: relations(authors, ({ many }) => ({ posts: many(posts) })),
    ofPosts: relations(posts, ({ one, many }) => ({
      author: one(authors, { fields: [posts.authorId], references: [authors.id] }),
      comments: many(comments),
    })),
    ofComments: relations(comments, ({ one }) => ({
      post: one(posts, { fields: [comments.postId], references: [posts.id] }),
    })),
  };
}

type Schema = ReturnType<typeof schemaOf>;
type Db = NodePgDatabase<Schema>;

interface Graphs {
  all(): Promise<unknown>;
  page(offset: number): Promise<unknown>;
}

function relationalGraphs(db: Db, { authors, posts, comments }: Schema): Graphs {
  const post = { columns: { id: true, title: true }, orderBy: posts.id } as const;
  const comment = { columns: { id: true, body: true }, orderBy: comments.id } as const;
  const all = db.query.authors
    .findMany({ orderBy: authors.id, with: { posts: { ...post, with: { comments: comment } } } })
    .prepare('graph');
  const page = db.query.authors
    .findMany({ orderBy: authors.id, limit: PAGE_SIZE, offset: sql.placeholder('offset'), with: { posts: post } })
    .prepare('authors_page');
  return { all: () => all.execute(), page: (offset) => page.execute({ offset }) };
}

function joinedGraphs(db: Db, { authors, posts, comments }: Schema): Graphs {
  const post = { postId: posts.id, title: posts.title };
  const all = db
    .select({ id: authors.id, name: authors.name, ...post, commentId: comments.id, body: comments.body })
    .from(authors)
    .leftJoin(posts, eq(posts.authorId, authors.id))
    .leftJoin(comments, eq(comments.postId, posts.id))
    .orderBy(authors.id, posts.id, comments.id)
    .prepare('graph');
  const some = db.select().from(authors).orderBy(authors.id).limit(PAGE_SIZE).offset(sql.placeholder('offset')).as('a');
  const page = db
    .select({ id: some.id, name: some.name, ...post })
    .from(some)
    .leftJoin(posts, eq(posts.authorId, some.id))
    .orderBy(some.id, posts.id)
    .prepare('authors_page');
  return { all: () => all.execute().then(foldAuthors), page: (offset) => page.execute({ offset }).then(foldAuthors) };
}

/** Its relational queries need LATERAL, or a derived table that sees the outer row. Without either, graphs are joins. */
export function drizzleBlog(
  open: (schema: Record<string, unknown>) => unknown,
  builders: Record<keyof Builders, unknown>,
  { isRelational }: { isRelational: boolean },
): Blog {
  const schema = schemaOf(builders as Builders);
  const { authors, posts } = schema;
  const db = open(schema) as Db;
  const graphs = (isRelational ? relationalGraphs : joinedGraphs)(db, schema);
  const fields = { id: posts.id, title: posts.title };
  const id = sql.placeholder('id');
  const byKey = (on: Pick<Db, 'select'>) => on.select(fields).from(posts).where(eq(posts.id, id)).prepare('post');
  const update = (on: Pick<Db, 'update'>) =>
    on
      .update(posts)
      .set({ views: sql`${sql.placeholder('views')}` })
      .where(eq(posts.id, id))
      .prepare('view');
  const post = byKey(db);
  const allAuthors = db.select().from(authors).orderBy(authors.id).prepare('authors');
  const postsPage = db
    .select(fields)
    .from(posts)
    .orderBy(posts.id)
    .limit(PAGE_SIZE)
    .offset(sql.placeholder('offset'))
    .prepare('posts_page');
  const countPosts = db.select({ total: count() }).from(posts).prepare('count_posts');
  const countAuthors = db.select({ total: count() }).from(authors).prepare('count_authors');

  async function pageOf(page: Promise<unknown>, counter: typeof countAuthors | typeof countPosts): Promise<object> {
    const [items, [row]] = await Promise.all([page, counter.execute()]);
    return { items, total: row?.total };
  }
  const updateAll = (changes: readonly Change[]): Promise<unknown> =>
    db.transaction((tx) => {
      const statement = update(tx);
      return Promise.all(changes.map((change) => statement.execute({ ...change })));
    });
  return {
    post: async (id) => (await post.execute({ id }))[0],
    graph: graphs.all,
    async postsLater() {
      const found = await allAuthors.execute();
      const ids = found.map(({ id }) => id);
      const query = db.select({ ...fields, authorId: posts.authorId }).from(posts);
      return withPosts(found, await query.where(inArray(posts.authorId, ids)).orderBy(posts.id));
    },
    updateAll,
    selectAll: (ids) =>
      db.transaction((tx) => {
        const statement = byKey(tx);
        return Promise.all(ids.map(async (id) => (await statement.execute({ id }))[0]));
      }),
    updateOne: (change) => updateAll([change]),
    pageOfPosts: (page) => pageOf(postsPage.execute({ offset: (page - 1) * PAGE_SIZE }), countPosts),
    pageOfAuthors: (page) => pageOf(graphs.page((page - 1) * PAGE_SIZE), countAuthors),
  };
}
