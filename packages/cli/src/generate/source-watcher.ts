import { type FSWatcher, watch } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Configuration, MappedStatement, ScriptNode } from '@tybatis/core';

const SETTLE_MS = 100;
const SOURCE = /\.(?:xml|properties|sql)$/i;

/** Watches the folders of the config and the mappers. Editors replace files, so watching those would not last. */
export class SourceWatcher {
  readonly #watchers = new Map<string, FSWatcher>();
  readonly #files = new Set<string>();
  #isChanged = false;
  #wake: (() => void) | undefined;

  add(file: string | undefined): void {
    if (file === undefined) return;
    this.#files.add(resolve(file));
    const folder = dirname(resolve(file));
    if (this.#watchers.has(folder)) return;
    try {
      const watcher = watch(folder, (_event, name) => {
        if (name !== null && !SOURCE.test(name) && !this.#files.has(resolve(folder, name))) return;
        this.#isChanged = true;
        this.#wake?.();
      });
      watcher.on('error', () => this.#watchers.delete(folder));
      this.#watchers.set(folder, watcher);
    } catch (error) {
      // The run that needs the folder reports that it is missing.
      if ((error as NodeJS.ErrnoException).code !== 'ENOENT') throw error;
    }
  }

  /** Adds the files of statements, and of the fragments and result maps that they use. */
  addMappers(configuration: Configuration): void {
    const addNodes = (nodes: readonly ScriptNode[]): void => {
      for (const node of nodes) {
        if (typeof node === 'string') continue;
        this.add(node.location?.file);
        if ('children' in node) addNodes(node.children);
      }
    };
    const resultMaps = new Set<MappedStatement['resultMaps'][number] | undefined>();
    for (const statement of configuration.getMappedStatements()) {
      this.add(statement.location?.file);
      addNodes(statement.sqlSource.script ?? []);
      for (const each of statement.resultMaps) resultMaps.add(each);
    }
    for (const resultMap of resultMaps) {
      this.add(resultMap?.location?.file);
      for (const { location, nestedResultMap } of resultMap?.mappings ?? []) {
        this.add(location?.file);
        resultMaps.add(nestedResultMap?.find());
      }
    }
  }

  /** Settles after the next change, or soon if there was one since the last time. */
  async changed(): Promise<void> {
    if (!this.#isChanged) {
      await new Promise<void>((wake) => {
        this.#wake = wake;
      });
    }
    await sleep(SETTLE_MS);
    this.#isChanged = false;
  }
}
