import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ConfigurationError } from '@tybatis/core';
import { moduleResolve } from 'import-meta-resolve';
import { MODULE_EXTENSION } from '../resources/names.js';
import { notFound } from '../resources/source.js';
import { isFile, pathOfUrl } from './files.js';

const CONDITIONS = new Set(['node', 'import']);

/** The file of a package's export, as `import` would find it from each folder and then from here. */
export function resolvePackage(specifier: string, folders: readonly string[]): string | undefined {
  for (const base of [...folders.map((folder) => pathToFileURL(join(folder, 'index.js'))), import.meta.url]) {
    try {
      return fileURLToPath(moduleResolve(specifier, new URL(base), CONDITIONS));
    } catch {
      // It is not installed there.
    }
  }
  return undefined;
}

export function resolveModule(specifier: string, folders: readonly string[]): string {
  const path = /^[a-z][\w+.-]+:/i.test(specifier) ? pathOfUrl(specifier) : specifier;
  const isPath = path.startsWith('.') || isAbsolute(path);
  const searched = isPath || MODULE_EXTENSION.test(path) ? folders.map((folder) => resolve(folder, path)) : [];
  // Under a TypeScript loader, `./audit.js` means audit.ts.
  const candidates = searched.flatMap((file) => [file, file.replace(/\.([cm]?)js$/, '.$1ts')]);
  const file = candidates.find(isFile) ?? (isPath ? undefined : resolvePackage(path, folders));
  if (file) return file;
  if (searched.length > 0) throw notFound(`the module '${specifier}'`, searched);
  const packageName = path.split('/', path.startsWith('@') ? 2 : 1).join('/');
  const source = path.startsWith('@tybatis/') ? ' (give the path of its tarball: Tybatis is on no registry)' : '';
  throw new ConfigurationError(
    `Cannot find the module '${specifier}' from ${folders.join(' or ')}. Install it: npm install ${packageName}${source}`,
  );
}
