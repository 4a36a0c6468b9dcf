import { readFileSync } from 'node:fs';
import type { JavaType } from '../java/model.js';
import { type Export, isGlobal, TsModule } from './ts-module.js';
import { identifier } from './typescript-text.js';

export type PackageName =
  'core' | 'xml' | 'crud' | 'plugin-pagination' | 'plugin-sql-rewrite' | 'driver-mysql' | 'driver-pg' | 'driver-sqlite';

const topOf = (type: JavaType): JavaType => (type.outer ? topOf(type.outer) : type);
const withInner = (type: JavaType): JavaType[] => [type, ...type.inner.flatMap(withInner)];

/** The files of the output, held in memory until all are ready. */
export class Output {
  /** The packages of ours that the output imports. */
  readonly packages = new Set<PackageName>();
  readonly #importName: (name: PackageName) => string;
  readonly #files = new Map<string, TsModule | string | Uint8Array>();
  readonly #exports = new Map<JavaType, Export>();
  readonly #modules = new Map<string, TsModule>();
  readonly #paths = new Set<string>();

  constructor(importName: (name: PackageName) => string) {
    this.#importName = importName;
  }

  /** An export of one of our packages. */
  tybatis(packageName: PackageName, name: string): Export {
    this.packages.add(packageName);
    return { from: this.#importName(packageName), name };
  }

  /** An export of `support/FILE.ts`, which is copied from this package's templates when it is first named. */
  support(file: string, name: string): Export {
    const path = `support/${file}.ts`;
    if (!this.#files.has(path)) {
      const template = readFileSync(new URL(`../../templates/${file}.ts`, import.meta.url), 'utf8');
      this.#files.set(path, '');
      for (const [, other = ''] of template.matchAll(/ from '\.\/([\w-]+)\.js'/g)) this.support(other, '');
      const named = (_all: string, name: string): string => ` from '${this.tybatis(name as PackageName, '').from}'`;
      this.#files.set(path, template.replace(/ from '@tybatis\/([\w-]+)'/g, named));
    }
    return { from: path, name };
  }

  /** Where a Java type is declared, and under which name. It says nothing of whether it will be written. */
  exportOf(type: JavaType): Export {
    if (!this.#exports.has(type)) this.#place(topOf(type));
    return this.#exports.get(type) as Export;
  }

  /** The file that stands for the type's Java file. Inner types are declared at its top level. */
  moduleOf(type: JavaType): TsModule {
    const module = this.#modules.get(this.exportOf(type).from) as TsModule;
    this.#files.set(module.path, module);
    return module;
  }

  add(path: string, content: TsModule | string | Uint8Array): void {
    this.#files.set(path, content);
  }

  files(): Map<string, string | Uint8Array> {
    return new Map(
      [...this.#files].map(([path, content]) => [path, content instanceof TsModule ? String(content) : content]),
    );
  }

  #place(top: JavaType): void {
    const base = ['src', ...top.packageName.split('.').filter(Boolean), top.name].map(identifier).join('/');
    let path = `${base}.ts`;
    // Some file systems ignore case.
    for (let i = 2; this.#paths.has(path.toLowerCase()); i++) path = `${base}${i}.ts`;
    this.#paths.add(path.toLowerCase());
    const names: string[] = [];
    for (const type of withInner(top)) {
      const wanted = identifier(type.name);
      let name = isGlobal(wanted) ? `${wanted}Class` : wanted;
      for (let i = 2; names.includes(name); i++) name = `${wanted}${i}`;
      names.push(name);
      this.#exports.set(type, { from: path, name });
    }
    this.#modules.set(path, new TsModule(path, names));
  }
}
