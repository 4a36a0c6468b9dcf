export { loadMappers } from './mapper/load-mappers.js';
export { type BuildOptions, SqlSessionFactoryBuilder } from './sql-session-factory-builder.js';
