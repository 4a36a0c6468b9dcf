import { readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationError } from '@tybatis/core';
import { MAX_FILE_BYTES } from '../document/limits.js';
import { notAFileUrl } from '../resources/names.js';
import type { FoundFiles } from '../resources/source.js';

/** The folders from which the names in `file` are resolved, in order. */
export function foldersOf(file?: string): string[] {
  const classPathRoot = file && /^.*[\\/]src[\\/](?:main|test)[\\/]resources(?=[\\/])/.exec(file)?.[0];
  return [...new Set([file && dirname(file), process.cwd(), classPathRoot].flatMap((folder) => folder || []))];
}

export function pathOfUrl(url: string | URL): string {
  try {
    return fileURLToPath(String(url).replace(/^file:(?:\/\/)?(?=\.)/i, `file://${process.cwd()}/`));
  } catch {
    throw notAFileUrl();
  }
}

/** The files that a path, folder, glob or `file:` URL names, in the first folder that has any. */
export async function findFiles(
  name: string | URL,
  folders: readonly string[],
  inFolder = '**/*.xml',
): Promise<FoundFiles> {
  const isUrl = name instanceof URL || /^(?:file:|(?!classpath)[a-z][\w+.:-]+:\/\/)/i.test(name);
  const path = isUrl ? pathOfUrl(name) : name.replace(/^classpath\*?:\/*/, '');
  const searched = new Set<string>();
  for (const folder of folders) {
    const candidate = resolve(folder, path);
    searched.add(candidate);
    const stats = statOf(candidate);
    if (stats?.isFile()) return { files: [candidate], searched: [...searched], isExact: true };
    const files = await (stats ? glob(inFolder, candidate) : glob(path, folder));
    if (files.length > 0) return { files, searched: [...searched], isExact: false };
  }
  return { files: [], searched: [...searched], isExact: false };
}

export function isFile(path: string): boolean {
  return statOf(path)?.isFile() ?? false;
}

/** Synchronous, as that is several times faster for the many small files of a start-up. */
export function readBytes(file: string): Buffer {
  const location = { file, line: 1 };
  if ((statOf(file)?.size ?? 0) > MAX_FILE_BYTES) {
    throw new ConfigurationError(`The file is larger than ${MAX_FILE_BYTES / 2 ** 20} MB. Split it.`, { location });
  }
  try {
    return readFileSync(file);
  } catch (cause) {
    throw new ConfigurationError(`Cannot read the file: ${(cause as NodeJS.ErrnoException).code}.`, {
      cause,
      location,
    });
  }
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

async function glob(pattern: string, cwd: string): Promise<string[]> {
  // Loaded late, as it fails to load in a CommonJS bundle, which may hold this package and never glob.
  const { globSync, isDynamicPattern } = await import('tinyglobby');
  if (!isDynamicPattern(pattern)) return [];
  const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
  return globSync(pattern, { cwd, absolute: true, expandDirectories: false, ignore })
    .map((file) => resolve(file))
    .sort();
}
