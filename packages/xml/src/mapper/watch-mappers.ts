import { realpathSync, watch } from 'node:fs';
import { basename, dirname } from 'node:path';
import type { Configuration } from '@tybatis/core';
import { loadedFiles } from './loaded-files.js';
import { Reloader } from './reloader.js';

/** Editors save in several steps. */
const QUIET_MS = 40;

/** Reloads the mapper files that a configuration has, whenever they are edited. It does not keep the process alive. */
export function watchMappers(configuration: Configuration): { close(): Promise<void> } {
  const reloader = new Reloader(configuration);
  let reloading = Promise.resolve();
  const timer = setTimeout(() => {
    reloading = reloading.then(() => reloader.reload());
  }, QUIET_MS).unref();

  const files = loadedFiles(configuration).flatMap(({ file }) => [file, realpathSync(file)]);
  // Folders, because many editors save by putting a new file in the old one's place.
  const folders = new Set(files.map((file) => dirname(file)));
  const names = new Set(files.map((file) => basename(file)));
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
