import { type Configuration, type MapperDefinition, TybatisError } from '@tybatis/core';
import { readXmlText } from '../resources/read-xml-text.js';
import { type LoadedFile, loadedFiles } from './loaded-files.js';
import { readMapper } from './read-mapper.js';

interface Edit {
  readonly loaded: LoadedFile;
  readonly text: string;
  readonly definition: MapperDefinition;
}

/** Brings a configuration up to date with its mapper files, as far as they are sound. */
export class Reloader {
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
        const text = readXmlText(loaded.file);
        if (text === loaded.text) this.#complaints.delete(loaded);
        else edits.push({ loaded, text, definition: await readMapper(text, loaded.file, this.#configuration) });
      } catch (error) {
        this.#complain(loaded, error);
      }
    }
    // Edits may need each other, and one that is broken must not hold the others back.
    const together = edits.length > 1 ? this.#apply(edits).then(() => true) : undefined;
    if (await together?.catch(() => false)) return;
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
