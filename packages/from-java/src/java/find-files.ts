import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { basename, join, relative, sep } from 'node:path';
import type { Report } from '../report.js';
import { BUILD_FILES, declaredFolders } from './build-files.js';
import { decodeText } from './decode-text.js';
import type { Resource } from './model.js';

const NOT_SOURCE = /^(target|build|out|bin|classes|tests?|it|testFixtures|[a-z]+Test)$/;
/** An IDE may copy a whole module into one of these, with its build file. */
const NEVER_MODULE = /^(target|out|bin|classes)$/;
const RESOURCE = /\.(xml|ya?ml|properties)$/i;
const JAVA = /(?<!^(package|module)-info)\.java$/;
/** What usually lies above the class path in a folder that no build file describes. */
const PLAIN_PREFIX = /^(.*\/)?src\/(main\/)?((java|resources)\/)?|^(main\/)?(java|resources)\//;

interface Entry {
  readonly name: string;
  readonly path: string;
  readonly real: string;
  readonly isFolder: boolean;
}

interface Root {
  readonly path: string;
  readonly module: string;
  readonly hasJava: boolean;
  /** Tests and build output may lie within it. */
  readonly isPlain: boolean;
}

const between = (from: string, to: string): string => relative(from, to).split(sep).join('/');
const isWithin = (folder: string, path: string): boolean => `${path}${sep}`.startsWith(join(folder, sep));
const isModule = (folder: string): boolean => BUILD_FILES.some((name) => existsSync(join(folder, name)));

class Finder {
  readonly #folder: string;
  readonly #report: Report;
  readonly #out: string | undefined;
  readonly #searched = new Set<string>();
  /** By real path, so that a file counts once however it is reached. */
  readonly java = new Map<string, string>();
  readonly resources = new Map<string, Resource>();

  constructor(folder: string, report: Report, out: string | undefined) {
    this.#out = out;
    this.#folder = folder;
    this.#report = report;
  }

  #attempt<T>(path: string, read: () => T[]): T[] {
    try {
      return read();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      const isDeadLink = (code === 'ENOENT' || code === 'ELOOP') && !path.endsWith('.java');
      const place = { file: between(this.#folder, path) || '.', line: 1 };
      if (!isDeadLink) this.#report.add('fault', 'Java sources', place, `It cannot be read: ${code ?? message}.`);
      return [];
    }
  }

  /** Links come last, so that what can be reached both ways goes by its own path. */
  #entries(folder: string): Entry[] {
    return this.#attempt(folder, () => {
      const realFolder = realpathSync(folder);
      return readdirSync(folder, { withFileTypes: true })
        .filter(({ name }) => !name.startsWith('.') && name !== 'node_modules')
        .sort((a, b) => Number(a.isSymbolicLink()) - Number(b.isSymbolicLink()) || (a.name < b.name ? -1 : 1))
        .flatMap((entry) => {
          const { name } = entry;
          const path = join(folder, name);
          return this.#attempt(path, () => {
            const real = entry.isSymbolicLink() ? realpathSync(path) : join(realFolder, name);
            const kind = entry.isSymbolicLink() ? statSync(real) : entry;
            if (isWithin(real, realFolder) || !(kind.isFile() || kind.isDirectory())) return [];
            return [{ name, path, real, isFolder: kind.isDirectory() }];
          });
        });
    });
  }

  #foldersIn(folder: string): Entry[] {
    return this.#entries(folder).filter(({ isFolder }) => isFolder);
  }

  rootsIn(module: string): Root[] {
    const usual = existsSync(join(module, 'src/main')) ? this.#foldersIn(join(module, 'src/main')) : [];
    const own: Root[] = [
      ...this.#attempt(module, () => declaredFolders(module))
        .filter(({ path }) => existsSync(path) && !usual.some((entry) => entry.path === path))
        .map((declared) => ({ ...declared, module, isPlain: true })),
      ...usual.map(({ name, path }) => ({ path, module, hasJava: !/^(resources|webapp)/.test(name), isPlain: false })),
    ];
    const below = this.#foldersIn(module).flatMap(({ name, path, real }) => {
      if (this.#searched.has(real) || (name === 'src' && own.length > 0)) return [];
      if (NEVER_MODULE.test(name) || (NOT_SOURCE.test(name) && !isModule(path))) return [];
      this.#searched.add(real);
      return this.rootsIn(path);
    });
    if (own.length + below.length === 0 && isModule(module))
      return [{ path: module, module, hasJava: true, isPlain: true }];
    return [...own, ...below];
  }

  /** Tells the package `com.shop.build` from build output, by what the first source in it declares. */
  #isPackage(folder: string): boolean {
    const name = basename(folder);
    const queue = this.#entries(folder);
    const seen = new Set<string>();
    for (const { path, real, isFolder } of queue) {
      if (seen.has(real)) continue;
      seen.add(real);
      if (isFolder) queue.push(...this.#entries(path));
      else if (path.endsWith('.java')) {
        const [text = ''] = this.#attempt(path, () => [decodeText(readFileSync(path))]);
        const declared = /^\s*package\s+([^\s;]+)/m.exec(text)?.[1];
        return `.${declared}`.endsWith(`.${[name, ...between(folder, path).split('/').slice(0, -1)].join('.')}`);
      }
    }
    return false;
  }

  collect(root: Root, folder = root.path, seen = new Set<string>()): void {
    for (const { name, path, real, isFolder } of this.#entries(folder)) {
      if (seen.has(real)) continue;
      seen.add(real);
      const file = between(this.#folder, path);
      if (isFolder) {
        // The copies of mapper files that an earlier run wrote are not the project's.
        if (path === this.#out) continue;
        if (!root.isPlain || !NOT_SOURCE.test(name) || this.#isPackage(path)) this.collect(root, path, seen);
      } else if (JAVA.test(name)) {
        if (root.hasJava && !this.java.has(real)) this.java.set(real, file);
      } else if (RESOURCE.test(name) && name !== 'pom.xml' && !this.resources.has(real)) {
        const inRoot = between(root.path, path);
        const classPath = root.path === root.module ? inRoot.replace(PLAIN_PREFIX, '') : inRoot;
        this.resources.set(real, { file, classPath, module: between(this.#folder, root.module) });
      }
    }
  }
}

/** The sources and resources of every module, by path. With no module, the folder is taken as plain sources. */
export function findFiles(folder: string, report: Report, out?: string): { java: string[]; resources: Resource[] } {
  const finder = new Finder(folder, report, out);
  const roots = finder.rootsIn(folder);
  if (roots.length === 0) roots.push({ path: folder, module: folder, hasJava: true, isPlain: true });
  for (const root of roots) finder.collect(root);
  return {
    java: [...finder.java.values()].sort(),
    resources: [...finder.resources.values()].sort((a, b) => (a.file < b.file ? -1 : 1)),
  };
}
