import type { Post } from './work.js';

interface AuthorRow {
  readonly id: number;
  readonly name: string;
}

export interface GraphRow extends AuthorRow {
  readonly postId: number | null;
  readonly title: string | null;
  readonly commentId?: number | null;
  readonly body?: string | null;
}

/** Folds joined rows, ordered by author and post. Posts get `comments` where the rows have their columns. */
export function foldAuthors(rows: readonly GraphRow[]): object[] {
  const authors: (AuthorRow & { posts: { id: number; title: string | null; comments?: object[] }[] })[] = [];
  for (const { id, name, postId, title, commentId, body } of rows) {
    if (authors.at(-1)?.id !== id) authors.push({ id, name, posts: [] });
    const { posts } = authors.at(-1) as (typeof authors)[number];
    if (postId === null) continue;
    if (posts.at(-1)?.id !== postId)
      posts.push(commentId === undefined ? { id: postId, title } : { id: postId, title, comments: [] });
    if (commentId !== null) posts.at(-1)?.comments?.push({ id: commentId, body });
  }
  return authors;
}

export function withPosts(authors: readonly AuthorRow[], posts: readonly (Post & { authorId: number })[]): object[] {
  const byId = new Map(authors.map(({ id, name }) => [id, { id, name, posts: [] as Post[] }]));
  for (const { id, title, authorId } of posts) byId.get(authorId)?.posts.push({ id, title });
  return [...byId.values()];
}
