import { openApp } from '../../../tests/support/app.js';
import { freshDataSource } from '../../../tests/support/databases.js';

/** Statements that run the SQL they are given. */
const anySql = {
  namespace: 'any',
  statements: [
    { id: 'select', kind: 'select', sql: ({ sql }) => sql },
    { id: 'write', kind: 'update', sql: ({ sql }) => sql },
  ],
};

export async function openDatabase(database, options) {
  // PostgreSQL takes new tables for large ones, and would spend a hundred times longer compiling a join than running it.
  const dataSource = await freshDataSource(database, database.key === 'pg' ? { options: '-c jit=off' } : {});
  const factory = await openApp({ dataSource, mappers: [anySql], ...options });
  return {
    factory,
    /** The rows as sorted text, since most queries have no order. */
    async rows(sql: string, parameter = {}) {
      const rows = await factory.selectList('any.select', { sql, ...parameter });
      return rows
        .map((row) =>
          Object.values(row ?? {})
            .map(String)
            .join('|'),
        )
        .sort();
    },
    write: (sql: string, parameter = {}) => factory.update('any.write', { sql, ...parameter }),
  };
}
