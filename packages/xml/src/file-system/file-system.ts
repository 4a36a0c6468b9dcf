import { realpathSync } from 'node:fs';
import type { Origin, Source } from '../resources/source.js';
import { findFiles, foldersOf, isFile, readBytes } from './files.js';
import { findPackage } from './find-package.js';
import { importModule } from './import-module.js';
import { parseProperties } from './parse-properties.js';
import { readXmlText } from './read-xml-text.js';
import { resolveModule, resolvePackage } from './resolve-module.js';

export const fileSystem: Source = {
  findFiles: (name, from) => findFiles(name, foldersOf(from)),
  findPackage: (name, from) => findPackage(name, foldersOf(from)),
  findModule: (specifier, from) => resolveModule(specifier, foldersOf(from)),
  findInstalled: (specifier, from) => resolvePackage(specifier, foldersOf(from)),
  isFile,
  identityOf: (file) => realpathSync.native(file),
  readXml: readXmlText,
  readProperties: (file) => ({ values: parseProperties(readBytes(file), file) }),
  importModule,
};

/** For names that code gives, which start at the working directory. */
export const inCode: Origin = { source: fileSystem, from: undefined };
