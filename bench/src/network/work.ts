import { range } from '../work.js';

export interface Change {
  readonly id: number;
  readonly views: number;
}

export interface Post {
  readonly id: number;
  readonly title: string;
}

/** What each contender does. Pages are numbered from 1, and are `{ items, total }`. */
export interface Blog {
  post(id: number): Promise<unknown>;
  /** Every author, with their posts and the posts' comments. */
  graph(): Promise<unknown>;
  /** The same, for a contender that has another way to it. */
  joinedGraph?(): Promise<unknown>;
  /** Every author, and then, in a second step, their posts. */
  postsLater(): Promise<unknown>;
  /** A statement for each change, in one transaction. */
  updateAll(changes: readonly Change[]): Promise<unknown>;
  /** A statement for each id, in one transaction. */
  selectAll(ids: readonly number[]): Promise<unknown>;
  /** In a transaction. */
  updateOne(change: Change): Promise<unknown>;
  pageOfPosts(page: number): Promise<unknown>;
  /** With their posts. */
  pageOfAuthors(page: number): Promise<unknown>;
}

export interface Work {
  readonly title: string;
  /** It is judged by what it leaves in `posts`, since each contender reports a write in its own way. */
  readonly writes?: boolean;
  call(blog: Blog, i: number): Promise<unknown>;
}

export const PAGE_SIZE = 20;

/** Fifty authors have three posts each, and a post has two comments. */
export const BLOG_SCHEMA = [
  'create table authors (id integer primary key, name varchar(40))',
  'create table posts (id integer primary key, author_id integer, title varchar(40), views integer)',
  'create table comments (id integer primary key, post_id integer, body varchar(40))',
  'create index posts_by_author on posts (author_id)',
  'create index comments_by_post on comments (post_id)',
  `insert into authors values ${range(50, (i) => `(${i}, 'author ${i}')`)}`,
  `insert into posts values ${range(150, (i) => `(${i}, ${i % 50}, 'post ${i}', 0)`)}`,
  `insert into comments values ${range(300, (i) => `(${i}, ${i % 150}, 'comment ${i}')`)}`,
];

export const WORKS: readonly Work[] = [
  { title: 'One row by key', call: (blog, i) => blog.post(i % 150) },
  { title: '50 parents, nested selects two deep', call: (blog) => blog.graph() },
  { title: 'The same graph, by a join', call: (blog) => blog.joinedGraph?.() ?? blog.graph() },
  { title: '50 lazy properties awaited together, with their select', call: (blog) => blog.postsLater() },
  {
    title: 'A batch of 100 updates, with BEGIN and COMMIT',
    writes: true,
    call: (blog, i) => blog.updateAll(range(100, (id) => ({ id, views: i + id + 1 }))),
  },
  { title: 'Ten selects at once in a transaction', call: (blog, i) => blog.selectAll(range(10, (j) => (i + j) % 150)) },
  {
    title: 'A transaction of one update',
    writes: true,
    call: (blog, i) => blog.updateOne({ id: i % 150, views: -i - 1 }),
  },
  { title: 'The first page with its total', call: (blog) => blog.pageOfPosts(1) },
  { title: 'A later page with its total', call: (blog) => blog.pageOfPosts(2) },
  { title: 'A later page of joined parents', call: (blog) => blog.pageOfAuthors(2) },
];
