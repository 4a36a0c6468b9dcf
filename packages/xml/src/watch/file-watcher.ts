import { type FSWatcher, readdirSync, watch } from 'node:fs';
import { dirname, extname, join, resolve, sep } from 'node:path';
import type { Configuration } from '@tybatis/core';
import { statOf } from '../file-system/files.js';
import { loadedInto } from '../mapper/loaded-files.js';

const WILDCARD = /[*?{[(!]/;
const SOURCE = /\.(?:xml|properties|sql)$/i;

const isFolder = (path: string): boolean => statOf(path)?.isDirectory() ?? false;

/** The folder, and those down to `depth` below it that a glob would enter. */
function foldersBelow(folder: string, depth: number): string[] {
  let names: string[] = [];
  try {
    const entries = depth > 0 ? readdirSync(folder, { withFileTypes: true }) : [];
    names = entries.filter((entry) => entry.isDirectory()).map(({ name }) => name);
  } catch {
    // It went meanwhile, or may not be read.
  }
  const entered = names.filter((name) => name !== 'node_modules' && !name.startsWith('.'));
  return [folder, ...entered.flatMap((name) => foldersBelow(join(folder, name), depth - 1))];
}

/**
 * The folders whose entries decide what a path or a glob finds. Folders are watched, and not files, because many editors
 * save by putting a new file in the old one's place.
 */
function foldersFor(pattern: string): string[] {
  let base = pattern;
  while (!isFolder(base) && base !== dirname(base)) base = dirname(base);
  if (base === pattern) return [dirname(base), ...foldersBelow(base, Number.POSITIVE_INFINITY)];
  const rest = pattern.slice(base.length).split(sep).filter(Boolean);
  if (!WILDCARD.test(rest[0] ?? '')) return [base];
  return foldersBelow(base, rest.some((part) => part.includes('**')) ? Number.POSITIVE_INFINITY : rest.length - 1);
}

export interface FileWatcherOptions {
  onChange(): void;
  onError(error: Error, folder: string): void;
  /** Whether watching keeps the process alive. */
  readonly persistent: boolean;
}

/** For tools: tells when what a fresh start would load may have changed, in new files and new folders too. */
export class FileWatcher {
  readonly #options: FileWatcherOptions;
  readonly #paths = new Set<string>();
  #watchers = new Map<string, FSWatcher>();

  constructor(options: FileWatcherOptions) {
    this.#options = options;
  }

  /** Adds files, folders and globs. */
  add(...paths: string[]): void {
    const { size } = this.#paths;
    for (const path of paths) this.#paths.add(resolve(path));
    if (this.#paths.size > size) this.refresh();
  }

  /** Adds a configuration's mapper files, and the places where more of them may appear. */
  addMappers(configuration: Configuration): void {
    const { files, searches } = loadedInto(configuration);
    const paths = [...files].flatMap(([real, { file }]) => [file, real]);
    this.add(...paths, ...searches.flatMap(({ searched }) => searched));
  }

  /** Call it after a change, before reading the files: folders may have come, or been made anew. */
  refresh(): void {
    const { onChange, onError, persistent } = this.#options;
    const old = [...this.#watchers.values()];
    this.#watchers = new Map();
    for (const folder of new Set([...this.#paths].flatMap(foldersFor))) {
      try {
        const watcher = watch(folder, { persistent }, (_event, name) => {
          if (name === null || this.#matters(join(folder, name))) onChange();
        });
        this.#watchers.set(
          folder,
          watcher.on('error', (error) => onError(error, folder)),
        );
      } catch (error) {
        if ((error as NodeJS.ErrnoException).code !== 'ENOENT') onError(error as Error, folder);
      }
    }
    for (const watcher of old) watcher.close();
  }

  close(): void {
    for (const watcher of this.#watchers.values()) watcher.close();
  }

  #matters(path: string): boolean {
    if (SOURCE.test(path) || this.#paths.has(path) || this.#watchers.has(path)) return true;
    // What is gone and had no extension may have been a folder.
    return statOf(path)?.isDirectory() ?? extname(path) === '';
  }
}
