import { type Configuration, type MapperDefinition, TybatisError } from '@tybatis/core';
import { fileSystem } from '../file-system/file-system.js';
import { type LoadedFile, loadedInto } from '../mapper/loaded-files.js';
import { readMapper } from '../mapper/read-mapper.js';

interface Edit {
  readonly loaded: LoadedFile;
  readonly text: string | undefined;
  readonly definition: MapperDefinition;
}

/** Stands for a file that is new or gone, so that both are edits, and can be swapped in together with others. */
const emptyMapper = (file: string): MapperDefinition => ({ namespace: file, location: { file, line: 1 } });

/** Brings a configuration up to date with its mapper files, as far as they are sound. */
export class Reloader {
  readonly #configuration: Configuration;
  /** What was last logged of each broken file, so that it is said once. */
  readonly #complaints = new Map<LoadedFile, string>();

  constructor(configuration: Configuration) {
    this.#configuration = configuration;
  }

  async reload(): Promise<void> {
    await this.#addNewFiles().catch((err) =>
      this.#configuration.logger.warn({ err }, `New mapper files could not be looked for. ${String(err)}`),
    );
    let edits: Edit[] = [];
    for (const loaded of loadedInto(this.#configuration).files.values()) {
      try {
        const edit = await this.#editOf(loaded);
        if (edit) edits.push(edit);
        else this.#complaints.delete(loaded);
      } catch (error) {
        this.#complain(loaded, error);
      }
    }
    // Edits may need each other, and one that is broken must not hold the others back.
    if (edits.length > 1 && (await this.#failureOf(edits)) === undefined) return;
    while (edits.length > 0) {
      const failures = new Map<Edit, unknown>();
      for (const edit of edits) {
        const failure = await this.#failureOf([edit]);
        if (failure !== undefined) failures.set(edit, failure);
      }
      if (failures.size === edits.length) {
        for (const [{ loaded }, failure] of failures) this.#complain(loaded, failure);
        return;
      }
      edits = [...failures.keys()];
    }
  }

  async #addNewFiles(): Promise<void> {
    const { files, searches } = loadedInto(this.#configuration);
    for (const search of searches) {
      for (const { file } of await search.repeat()) {
        const identity = fileSystem.identityOf(file);
        if (files.has(identity)) continue;
        const definition = emptyMapper(file);
        this.#configuration.addMapper(definition);
        files.set(identity, { file, text: undefined, definition, isOptional: true });
      }
    }
  }

  async #editOf(loaded: LoadedFile): Promise<Edit | undefined> {
    const { file, isOptional } = loaded;
    const text = isOptional && !fileSystem.isFile(file) ? undefined : fileSystem.readXml(file);
    if (text === loaded.text) return undefined;
    const definition =
      text === undefined ? emptyMapper(file) : await readMapper(text, file, this.#configuration, fileSystem);
    return { loaded, text, definition };
  }

  /** Swaps the edits in, or gives the reason why not. */
  async #failureOf(edits: readonly Edit[]): Promise<unknown> {
    try {
      await this.#configuration.replaceMappers(
        new Map(edits.map(({ loaded, definition }) => [loaded.definition, definition])),
      );
    } catch (error) {
      return error;
    }
    for (const { loaded, text, definition } of edits) {
      Object.assign(loaded, { text, definition });
      this.#complaints.delete(loaded);
      this.#configuration.logger.debug?.({ file: loaded.file }, `Reloaded ${loaded.file}`);
    }
    return undefined;
  }

  #complain(loaded: LoadedFile, err: unknown): void {
    const outcome = loaded.text === undefined ? 'was not loaded' : 'was not reloaded, and its last good version stays';
    const message = `${loaded.file} ${outcome}. ${err instanceof TybatisError ? err.message : String(err)}`;
    if (this.#complaints.get(loaded) !== message) this.#configuration.logger.warn({ file: loaded.file, err }, message);
    this.#complaints.set(loaded, message);
  }
}
