export { loadMappers } from './mapper/load-mappers.js';
export { parseScript } from './mapper/parse-script.js';
export { type ScannedMappers, scanMappers } from './mapper/scan-mappers.js';
export { watchMappers } from './mapper/watch-mappers.js';
export { type BuildOptions, SqlSessionFactoryBuilder } from './sql-session-factory-builder.js';
