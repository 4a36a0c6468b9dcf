import { isAbsolute, join, resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { ConfigurationError, didYouMean } from '@tybatis/core';
import { moduleResolve } from 'import-meta-resolve';
import { isFile, notFound, pathOfUrl } from './files.js';

export interface ModuleExport {
  readonly value: object;
  /** The export's name or, for a default export, its class's. */
  readonly name: string;
  readonly file: string;
}

export const MODULE_EXTENSION = /\.[cm]?[jt]s$/;
const PACKAGE_NAME = /^[a-z\d][a-z\d._-]*$/;
const CONDITIONS = new Set(['node', 'import']);

/** Whether `name` is written so that it can only be a module. */
export function isModuleReference(name: string): boolean {
  return /[#/\\]/.test(name) || MODULE_EXTENSION.test(name);
}

/** Whether `name` is a module reference, or the bare name of an installed package. */
export function namesModule(name: string, folders: readonly string[]): boolean {
  return isModuleReference(name) || (PACKAGE_NAME.test(name) && resolvePackage(name, folders) !== undefined);
}

/** Imports `./audit.js#Audit`, or the default export of `./audit.js` or `some-package`. */
export async function importReference(reference: string, folders: readonly string[]): Promise<ModuleExport> {
  const hash = reference.lastIndexOf('#');
  const specifier = hash > 0 ? reference.slice(0, hash) : reference;
  const name = hash > 0 ? reference.slice(hash + 1) : 'default';
  const file = resolveModule(specifier, folders);
  const exports = await importFile(file);
  const value = exports.get(name);
  if (isObject(value)) return describe(value, name, file);

  if (exports.has(name)) throw new ConfigurationError(`'${reference}' is neither a class nor an object.`);
  const names = [...exports.keys()];
  const advice = didYouMean(name, names) || ` Name one after a '#'. It exports: ${names.join(', ') || 'nothing'}.`;
  throw new ConfigurationError(`The module ${file} has no export '${name}'.${advice}`);
}

/** The classes and objects that a module exports. */
export async function exportsOf(file: string): Promise<ModuleExport[]> {
  const exports = [...(await importFile(file))];
  return exports.flatMap(([name, value]) => (isObject(value) ? [describe(value, name, file)] : []));
}

/** The file of a package's export, as `import` would find it from each folder and then from here. */
export function resolvePackage(specifier: string, folders: readonly string[]): string | undefined {
  for (const base of [...folders.map((folder) => pathToFileURL(join(folder, 'index.js'))), new URL(import.meta.url)]) {
    try {
      return fileURLToPath(moduleResolve(specifier, base, CONDITIONS));
    } catch {
      // It is not installed there.
    }
  }
  return undefined;
}

function resolveModule(specifier: string, folders: readonly string[]): string {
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

async function importFile(file: string): Promise<Map<string, unknown>> {
  try {
    const namespace: Record<string, unknown> = await import(pathToFileURL(file).href);
    // Compiled CommonJS keeps its real exports, the default one too, under `default`.
    const inner = namespace.default as Record<string, unknown> | undefined;
    return new Map(Object.entries(inner?.__esModule ? inner : namespace));
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    throw new ConfigurationError(`The module ${file} failed to load: ${reason}`, { cause });
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

function describe(value: object, name: string, file: string): ModuleExport {
  return { value, name: name === 'default' && typeof value === 'function' ? value.name : name, file };
}
