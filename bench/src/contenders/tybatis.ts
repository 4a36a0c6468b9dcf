import { fileURLToPath } from 'node:url';
import { Configuration, type DataSource, type Interceptor, SqlSessionFactory } from '@tybatis/core';
import { loadMappers } from '@tybatis/xml';
import type { Reads } from '../work.js';

export async function openFactory(dataSource: DataSource, plugins: Interceptor[] = []): Promise<SqlSessionFactory> {
  const configuration = new Configuration({
    environment: { dataSource },
    settings: { mapUnderscoreToCamelCase: true },
    plugins,
  });
  await loadMappers(configuration, fileURLToPath(new URL('../../mappers/Tybatis.xml', import.meta.url)));
  return new SqlSessionFactory(configuration);
}

export function tybatisReads(factory: SqlSessionFactory): Reads {
  return {
    byKey: (id) => factory.selectOne('bench.byKey', id),
    search: (filter) => factory.selectList('bench.search', filter),
    list: () => factory.selectList('bench.list'),
    joined: () => factory.selectList('bench.joined'),
  };
}
