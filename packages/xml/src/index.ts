export { parseDocument } from './document/parse-document.js';
export type { XmlElement } from './document/xml-element.js';
export { loadMappers } from './mapper/load-mappers.js';
export { parseScript } from './mapper/parse-script.js';
export { salvageMappers } from './mapper/salvage-mappers.js';
export { type ScannedMappers, scanMappers } from './mapper/scan-mappers.js';
export { parseProperties } from './resources/parse-properties.js';
export { readXmlText } from './resources/read-xml-text.js';
export { type BuildOptions, SqlSessionFactoryBuilder } from './sql-session-factory-builder.js';
