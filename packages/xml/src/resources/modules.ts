import { ConfigurationError, didYouMean } from '@tybatis/core';
import { isModuleReference, MODULE_EXTENSION, splitReference } from './names.js';
import type { Origin, Source } from './source.js';

export interface ModuleExport {
  readonly value: object;
  /** The export's name or, for a default export, its class's. */
  readonly name: string;
  readonly file: string;
}

export interface PackageContents {
  readonly xmlFiles: readonly string[];
  readonly exports: readonly ModuleExport[];
  readonly searched: readonly string[];
}

const PACKAGE_NAME = /^[a-z\d][a-z\d._-]*$/;

/** Whether `name` is a module reference, or the bare name of an installed package. */
export function namesModule(name: string, { source, from }: Origin): boolean {
  return isModuleReference(name) || (PACKAGE_NAME.test(name) && source.findInstalled(name, from) !== undefined);
}

/** Whether a type's name is a module's. A bare `string` or `user` is not, even if a package has that name too. */
export function isModuleType(name: string, origin: Origin): boolean {
  return isModuleReference(name) || (name.includes('-') && namesModule(name, origin));
}

/** Imports `./audit.js#Audit`, or the default export of `./audit.js` or `some-package`. */
export async function importReference(reference: string, { source, from }: Origin): Promise<ModuleExport> {
  const { specifier, name } = splitReference(reference);
  const file = source.findModule(specifier, from);
  const exports = await importFile(file, source);
  const value = exports.get(name);
  if (isObject(value)) return describe(value, name, file);

  if (exports.has(name)) throw new ConfigurationError(`'${reference}' is neither a class nor an object.`);
  const names = [...exports.keys()];
  const advice = didYouMean(name, names) || ` Name one after a '#'. It exports: ${names.join(', ') || 'nothing'}.`;
  throw new ConfigurationError(`The module ${file} has no export '${name}'.${advice}`);
}

/** What a `<package name>` holds, with its modules imported. */
export async function importPackage(name: string, { source, from }: Origin): Promise<PackageContents> {
  const { files, searched } = await source.findPackage(name, from);
  const exports: ModuleExport[] = [];
  for (const file of files.filter((each) => MODULE_EXTENSION.test(each)))
    exports.push(...(await exportsOf(file, source)));
  return { xmlFiles: files.filter((file) => file.endsWith('.xml')), exports, searched };
}

/** The classes and objects that a module exports. */
export async function exportsOf(file: string, source: Source): Promise<ModuleExport[]> {
  const exports = [...(await importFile(file, source))];
  return exports.flatMap(([name, value]) => (isObject(value) ? [describe(value, name, file)] : []));
}

/** Compiled CommonJS keeps its real exports, the default one too, under `default`. */
export function exportsIn(namespace: Readonly<Record<string, unknown>>): Map<string, unknown> {
  const inner = namespace.default as Record<string, unknown> | undefined;
  return new Map(Object.entries(inner?.__esModule ? inner : namespace));
}

export function isClass(value: unknown): value is abstract new () => object {
  return typeof value === 'function' && /^class\b/.test(Function.prototype.toString.call(value));
}

async function importFile(file: string, source: Source): Promise<Map<string, unknown>> {
  try {
    return exportsIn(await source.importModule(file));
  } catch (cause) {
    const reason = cause instanceof Error ? cause.message : String(cause);
    const isTypeScript =
      (cause as NodeJS.ErrnoException | undefined)?.code === 'ERR_UNKNOWN_FILE_EXTENSION' && file.endsWith('ts');
    const fix = isTypeScript ? '. Compile it first, or install tsx and run your program with that.' : '';
    throw new ConfigurationError(`The module ${file} failed to load: ${reason}${fix}`, { cause });
  }
}

function isObject(value: unknown): value is object {
  return typeof value === 'function' || (typeof value === 'object' && value !== null);
}

function describe(value: object, name: string, file: string): ModuleExport {
  return { value, name: name === 'default' && typeof value === 'function' ? value.name : name, file };
}
