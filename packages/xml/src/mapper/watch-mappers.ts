import { realpathSync, watch } from 'node:fs';
import { basename, dirname } from 'node:path';
import { type Configuration, type MapperDefinition, TybatisError } from '@tybatis/core';
import { decodeXml } from '../document/decode-xml.js';
import { readBytes } from '../resources/files.js';
import { type LoadedFile, loadedFiles } from './loaded-files.js';
import { readMapper } from './read-mapper.js';

/** Editors save in several steps. */
const QUIET_MS = 40;

interface Edit {
  readonly loaded: LoadedFile;
  readonly text: string;
  readonly definition: MapperDefinition;
}

/** Brings a configuration up to date with its mapper files, as far as they are sound. */
class Reloader {
  readonly #configuration: Configuration;
  /** What was last logged of each broken file, so that it is said once. */
  readonly #complaints = new Map<LoadedFile, string>();

  constructor(configuration: Configuration) {
    this.#configuration = configuration;
  }

  async reload(): Promise<void> {
    const edits: Edit[] = [];
    for (const loaded of loadedFiles(this.#configuration)) {
      try {
        const text = decodeXml(readBytes(loaded.file), loaded.file);
        if (text === loaded.text) this.#complaints.delete(loaded);
        else edits.push({ loaded, text, definition: await readMapper(text, loaded.file, this.#configuration) });
      } catch (error) {
        this.#complain(loaded, error);
      }
    }
    // Edits may need each other, and one that is broken must not hold the others back.
    if (
      edits.length > 1 &&
      (await this.#apply(edits).then(
        () => true,
        () => false,
      ))
    )
      return;
    for (const edit of edits) await this.#apply([edit]).catch((error) => this.#complain(edit.loaded, error));
  }

  async #apply(edits: readonly Edit[]): Promise<void> {
    await this.#configuration.replaceMappers(
      new Map(edits.map(({ loaded, definition }) => [loaded.definition, definition])),
    );
    for (const { loaded, text, definition } of edits) {
      Object.assign(loaded, { text, definition });
      this.#complaints.delete(loaded);
      this.#configuration.logger.debug?.({ file: loaded.file }, `Reloaded ${loaded.file}`);
    }
  }

  #complain(loaded: LoadedFile, err: unknown): void {
    const message = `${loaded.file} was not reloaded, and its last good version stays. ${err instanceof TybatisError ? err.message : String(err)}`;
    if (this.#complaints.get(loaded) !== message) this.#configuration.logger.warn({ file: loaded.file, err }, message);
    this.#complaints.set(loaded, message);
  }
}

/** Reloads the mapper files that a configuration has, whenever they are edited. It does not keep the process alive. */
export function watchMappers(configuration: Configuration): { close(): Promise<void> } {
  const reloader = new Reloader(configuration);
  let reloading = Promise.resolve();
  const timer = setTimeout(() => {
    reloading = reloading.then(() => reloader.reload());
  }, QUIET_MS).unref();

  // Folders, because many editors save by putting a new file in the old one's place.
  const folders = new Set(
    loadedFiles(configuration).flatMap(({ file }) => [dirname(file), dirname(realpathSync(file))]),
  );
  const names = new Set(
    loadedFiles(configuration).flatMap(({ file }) => [basename(file), basename(realpathSync(file))]),
  );
  const watchers = [...folders].map((folder) =>
    watch(folder, { persistent: false }, (_event, name) => {
      if (name === null || names.has(name)) timer.refresh();
    }).on('error', (err) => configuration.logger.warn({ err }, `${folder} can no longer be watched.`)),
  );
  return {
    close() {
      clearTimeout(timer);
      for (const watcher of watchers) watcher.close();
      return reloading;
    },
  };
}
