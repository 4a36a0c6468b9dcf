import type { Configuration } from '@tybatis/core';
import { FileWatcher } from './file-watcher.js';
import { Reloader } from './reloader.js';

/** Editors save in several steps. */
const QUIET_MS = 40;

/** Keeps a configuration up to date with its mapper files. It does not keep the process alive. */
export function watchMappers(configuration: Configuration): { close(): Promise<void> } {
  const reloader = new Reloader(configuration);
  let reloading = Promise.resolve();
  const timer = setTimeout(() => {
    watcher.refresh();
    reloading = reloading.then(() => reloader.reload()).then(() => watcher.addMappers(configuration));
  }, QUIET_MS).unref();
  const watcher = new FileWatcher({
    persistent: false,
    onChange: () => timer.refresh(),
    onError: (err, folder) => configuration.logger.warn({ err }, `${folder} cannot be watched.`),
  });
  watcher.addMappers(configuration);
  return {
    async close() {
      clearTimeout(timer);
      await reloading;
      watcher.close();
    },
  };
}
