import { posix } from 'node:path';
import { identifier, listOf, quote } from './typescript-text.js';

/** A name that another module exports. `from` is a package, or a path in the output such as `support/example.ts`. */
export interface Export {
  readonly from: string;
  readonly name: string;
}

interface Import {
  readonly local: string;
  isValue: boolean;
}

/** Names that generated code uses as JavaScript means them, so no import may take them. */
const GLOBALS =
  `Array AsyncIterable BigInt Boolean Buffer Date Error Iterable Map Number Object Partial Promise Readonly
  ReadonlySet Record Set String Symbol Uint8Array URL`.split(/\s+/);

export const isGlobal = (name: string): boolean => GLOBALS.includes(name);

/** One file of the output. It collects its imports, and renames those whose names clash. */
export class TsModule {
  /** In the output, with forward slashes. */
  readonly path: string;
  readonly #taken = new Set(GLOBALS);
  readonly #imports = new Map<string, Map<string, Import>>();
  readonly #blocks: string[] = [];

  constructor(path: string, declaredNames: readonly string[] = []) {
    this.path = path;
    for (const name of declaredNames) this.#taken.add(name);
  }

  /** What this file calls the export, as a type only. */
  type(exported: Export): string {
    return this.#import(exported, false);
  }

  /** What this file calls the export. The name `default` imports a default export. */
  value(exported: Export, wantedName = exported.name): string {
    return this.#import(exported, true, wantedName);
  }

  /** Adds a declaration, with a blank line before it. */
  add(block: string | readonly string[]): void {
    this.#blocks.push([block].flat().join('\n'));
  }

  /** How this file names another, or a package. */
  specifierOf(from: string): string {
    if (!from.endsWith('.ts')) return from;
    const path = posix.relative(posix.dirname(this.path), from).replace(/\.ts$/, '.js');
    return path.startsWith('../') ? path : `./${path}`;
  }

  toString(): string {
    const rank = (from: string): string => `${from.endsWith('.ts') ? 2 : from.startsWith('node:') ? 0 : 1}${from}`;
    const imports = [...this.#imports]
      .sort(([a], [b]) => (rank(a) < rank(b) ? -1 : 1))
      .map(([from, names]) => {
        const hasValues = [...names.values()].some(({ isValue }) => isValue);
        const items = [...names]
          .sort(([a], [b]) => (a < b ? -1 : 1))
          .map(([name, { local, isValue }]) => {
            return `${hasValues && !isValue ? 'type ' : ''}${name === local ? name : `${name} as ${local}`}`;
          });
        return listOf(hasValues ? 'import {' : 'import type {', items, `} from ${quote(this.specifierOf(from))};`, 0);
      });
    const blocks = [imports.join('\n'), ...this.#blocks].filter(Boolean);
    return `${blocks.length > 0 ? blocks.join('\n\n') : 'export {};'}\n`;
  }

  #import({ from, name }: Export, isValue: boolean, wantedName = name): string {
    if (from === this.path) return name;
    const names = this.#imports.get(from) ?? new Map<string, Import>();
    const known = names.get(name) ?? { local: this.#claim(identifier(wantedName)), isValue };
    known.isValue ||= isValue;
    this.#imports.set(from, names.set(name, known));
    return known.local;
  }

  #claim(wanted: string): string {
    let name = wanted;
    for (let i = 2; this.#taken.has(name); i++) name = `${wanted}${i}`;
    this.#taken.add(name);
    return name;
  }
}
