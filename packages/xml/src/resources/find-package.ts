import { relative } from 'node:path';
import { findFiles, isFile } from './files.js';
import { exportsOf, MODULE_EXTENSION, type ModuleExport } from './modules.js';

export interface PackageContents {
  readonly xmlFiles: readonly string[];
  readonly exports: readonly ModuleExport[];
  readonly searched: readonly string[];
}

const CONTENTS = '**/*.{xml,js,mjs,cjs,ts,mts,cts}';
const NOT_SOURCE = /\.(?:d|test|spec)\.[cm]?[jt]s$/;
const TEST_FOLDER = /(?:^|[\\/])(?:tests?|__tests__)[\\/]/;

export function isJavaName(name: string): boolean {
  return /^[\p{L}_$][\p{L}\p{N}_$]*(?:\.[\p{L}_$][\p{L}\p{N}_$]*)*$/u.test(name);
}

/** A Java package, perhaps with Spring's wildcards: `com.shop.**.domain`. */
export function isJavaPackage(name: string): boolean {
  return isJavaName(name) || (!MODULE_EXTENSION.test(name) && isJavaName(name.replace(/\.\*\*?(?=\.|$)/g, '')));
}

/** What a `<package name>` holds: the name is a folder, a glob, or a Java package that stands for a folder. */
export async function findPackage(name: string, folders: readonly string[]): Promise<PackageContents> {
  const searched: string[] = [];
  const asFolder = name.replaceAll('.', '/') + (name.includes('*') ? `/${CONTENTS}` : '');
  for (const path of new Set([name, isJavaPackage(name) ? asFolder : name])) {
    const found = findFiles(path, folders, CONTENTS);
    searched.push(...found.searched);
    if (found.files.length === 0) continue;

    // The package may itself lie in a test folder; only those below it are left out.
    const base = (found.searched.at(-1) as string).replace(/[^\\/]*[*?{].*$/, '');
    const files = found.files.filter((file) => !TEST_FOLDER.test(relative(base, file)));
    const exports: ModuleExport[] = [];
    for (const file of files.filter(isSourceModule)) exports.push(...(await exportsOf(file)));
    return { xmlFiles: files.filter((file) => file.endsWith('.xml')), exports, searched };
  }
  return { xmlFiles: [], exports: [], searched };
}

function isSourceModule(file: string): boolean {
  if (!MODULE_EXTENSION.test(file) || NOT_SOURCE.test(file)) return false;
  return !(file.endsWith('ts') && isFile(file.replace(/ts$/, 'js')));
}
