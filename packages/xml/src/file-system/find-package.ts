import { relative } from 'node:path';
import { isJavaPackage, MODULE_EXTENSION } from '../resources/names.js';
import type { FoundFiles } from '../resources/source.js';
import { findFiles, isFile } from './files.js';

const CONTENTS = '**/*.{xml,js,mjs,cjs,ts,mts,cts}';
const NOT_SOURCE = /\.(?:d|test|spec)\.[cm]?[jt]s$/;
const TEST_FOLDER = /(?:^|[\\/])(?:tests?|__tests__)[\\/]/;

/** What a `<package name>` holds: the name is a folder, a glob, or a Java package that stands for a folder. */
export async function findPackage(name: string, folders: readonly string[]): Promise<FoundFiles> {
  const searched: string[] = [];
  const asFolder = name.replaceAll('.', '/') + (name.includes('*') ? `/${CONTENTS}` : '');
  for (const path of new Set([name, isJavaPackage(name) ? asFolder : name])) {
    const found = await findFiles(path, folders, CONTENTS);
    searched.push(...found.searched);
    if (found.files.length === 0) continue;

    // The package may itself lie in a test folder; only those below it are left out.
    const base = (found.searched.at(-1) as string).replace(/[^\\/]*[*?{].*$/, '');
    const files = found.files.filter((file) => !TEST_FOLDER.test(relative(base, file)));
    return { files: files.filter((file) => file.endsWith('.xml') || isSourceModule(file)), searched, isExact: false };
  }
  return { files: [], searched, isExact: false };
}

function isSourceModule(file: string): boolean {
  if (!MODULE_EXTENSION.test(file) || NOT_SOURCE.test(file)) return false;
  return !(file.endsWith('ts') && isFile(file.replace(/ts$/, 'js')));
}
