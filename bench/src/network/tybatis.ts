import { fileURLToPath } from 'node:url';
import { Configuration, type DataSource, SqlSessionFactory } from '@tybatis/core';
import { selectPage } from '@tybatis/plugin-pagination';
import { loadMappers } from '@tybatis/xml';
import { type Blog, PAGE_SIZE, type Post } from './work.js';

export async function openBlogFactory(dataSource: DataSource, pipelining: boolean): Promise<SqlSessionFactory> {
  const configuration = new Configuration({ environment: { dataSource }, settings: { pipelining } });
  await loadMappers(configuration, fileURLToPath(new URL('../../mappers/Blog.xml', import.meta.url)));
  return new SqlSessionFactory(configuration);
}

export function tybatisBlog(factory: SqlSessionFactory): Blog {
  async function pageOf(statement: string, page: number): Promise<object> {
    const { items, total } = await selectPage(factory, statement, null, { page, size: PAGE_SIZE, eagerCount: true });
    return { items, total };
  }
  return {
    post: (id) => factory.selectOne('blog.post', id),
    graph: () => factory.selectList('blog.nestedGraph'),
    joinedGraph: () => factory.selectList('blog.joinedGraph'),
    async postsLater() {
      const authors = await factory.selectList<{ id: number; name: string; posts: Promise<Post[]> }>(
        'blog.lazyAuthors',
      );
      return Promise.all(authors.map(async ({ id, name, posts }) => ({ id, name, posts: await posts })));
    },
    updateAll: (changes) =>
      factory.transaction(
        async () => {
          for (const change of changes) await factory.update('blog.setViews', change);
        },
        { executorType: 'BATCH' },
      ),
    selectAll: (ids) => factory.transaction(() => Promise.all(ids.map((id) => factory.selectOne('blog.post', id)))),
    updateOne: (change) => factory.transaction(() => factory.update('blog.setViews', change)),
    pageOfPosts: (page) => pageOf('blog.posts', page),
    pageOfAuthors: (page) => pageOf('blog.authorsWithPosts', page),
  };
}
