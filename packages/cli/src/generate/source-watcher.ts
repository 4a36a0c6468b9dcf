import { dirname, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { Configuration } from '@tybatis/core';
import { FileWatcher } from '@tybatis/xml';

const SETTLE_MS = 100;

/** Watches the config, the mappers, and the places where more mappers may appear. */
export class SourceWatcher {
  readonly #files = this.#newWatcher();
  /** While the config does not load, nothing says where the file that mends it will be. */
  #surroundings: FileWatcher | undefined;
  #config: string | undefined;
  #hasLoaded = false;
  #isChanged = false;
  #wake: (() => void) | undefined;

  /** The first file is the config. */
  add(file: string | undefined): void {
    if (file === undefined) return;
    this.#config ??= resolve(file);
    this.#files.add(file);
  }

  addMappers(configuration: Configuration): void {
    this.#hasLoaded = true;
    this.#files.addMappers(configuration);
  }

  /** Settles after the next change, or soon if there was one since the last time. */
  async changed(): Promise<void> {
    if (this.#hasLoaded) {
      this.#surroundings?.close();
      this.#surroundings = undefined;
    } else if (!this.#surroundings) {
      this.#surroundings = this.#newWatcher();
      this.#surroundings.add(...[dirname(this.#config ?? '.'), '.'].map((folder) => resolve(folder, '**')));
    }
    if (!this.#isChanged) {
      await new Promise<void>((wake) => {
        this.#wake = wake;
      });
    }
    await sleep(SETTLE_MS);
    this.#isChanged = false;
    this.#hasLoaded = false;
    this.#files.refresh();
    this.#surroundings?.refresh();
  }

  #newWatcher(): FileWatcher {
    return new FileWatcher({
      persistent: true,
      onChange: () => {
        this.#isChanged = true;
        this.#wake?.();
      },
      onError: ({ message }, folder) => console.error(`warning: ${folder} cannot be watched. ${message}`),
    });
  }
}
