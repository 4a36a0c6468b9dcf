import { readFileSync, type Stats, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationError } from '@tybatis/core';
import { globSync, isDynamicPattern } from 'tinyglobby';
import { MAX_FILE_BYTES } from '../document/limits.js';

export interface FoundFiles {
  readonly files: readonly string[];
  /** The paths and patterns that were tried. */
  readonly searched: readonly string[];
  /** The name was one file's, not a folder or a glob. */
  readonly isExact: boolean;
}

/** The folders from which the names in `file` are resolved, in order. */
export function foldersOf(file?: string): string[] {
  const classPathRoot = file && /^.*[\\/]src[\\/](?:main|test)[\\/]resources(?=[\\/])/.exec(file)?.[0];
  return [...new Set([file && dirname(file), process.cwd(), classPathRoot].flatMap((folder) => folder || []))];
}

/** The path of a `file:` URL. Other URLs are refused without being quoted, as they may hold credentials. */
export function pathOfUrl(url: string | URL): string {
  try {
    return fileURLToPath(String(url).replace(/^file:(?:\/\/)?(?=\.)/i, `file://${process.cwd()}/`));
  } catch {
    throw new ConfigurationError('Only local file: URLs can be loaded. Copy the file here, and name it as a resource.');
  }
}

/** The files that a path, folder, glob or `file:` URL names, in the first folder that has any. */
export function findFiles(name: string | URL, folders: readonly string[], inFolder = '**/*.xml'): FoundFiles {
  const isUrl = name instanceof URL || /^(?:file:|(?!classpath)[a-z][\w+.:-]+:\/\/)/i.test(name);
  const path = isUrl ? pathOfUrl(name) : name.replace(/^classpath\*?:\/*/, '');
  const searched = new Set<string>();
  for (const folder of folders) {
    const candidate = resolve(folder, path);
    searched.add(candidate);
    const stats = statOf(candidate);
    if (stats?.isFile()) return { files: [candidate], searched: [...searched], isExact: true };
    const files = stats ? glob(inFolder, candidate) : isDynamicPattern(path) ? glob(path, folder) : [];
    if (files.length > 0) return { files, searched: [...searched], isExact: false };
  }
  return { files: [], searched: [...searched], isExact: false };
}

/** The one file that `name` means. */
export function findFile(name: string | URL, folders: readonly string[], what: string): string {
  const { files, searched, isExact } = findFiles(name, folders);
  if (!isExact) throw notFound(what, searched);
  return files[0] as string;
}

export function notFound(what: string, searched: readonly string[]): ConfigurationError {
  return new ConfigurationError(`Cannot find ${what}. Looked for: ${[...new Set(searched)].join(', ')}.`);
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

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function glob(pattern: string, cwd: string): string[] {
  const ignore = pattern.includes('node_modules') ? [] : ['**/node_modules/**'];
  return globSync(pattern, { cwd, absolute: true, expandDirectories: false, ignore })
    .map((file) => resolve(file))
    .sort();
}
