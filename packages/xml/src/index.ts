export { loadMappers } from './mapper/load-mappers.js';
export { parseScript } from './mapper/parse-script.js';
export { type ScannedMappers, scanMappers } from './mapper/scan-mappers.js';
export { readXmlText } from './resources/read-xml-text.js';
export { type BuildOptions, SqlSessionFactoryBuilder } from './sql-session-factory-builder.js';
