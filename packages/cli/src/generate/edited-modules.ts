import { statSync } from 'node:fs';
import type { Configuration } from '@tybatis/core';
import { fileOf, isInCode } from './method-names.js';
import { type Problem, problemAt } from './problem.js';
import type { SourceWatcher } from './source-watcher.js';

const timesWhenLoaded = new Map<string, number | undefined>();

/** Node loads a module once, so a process that keeps running does not see an edit to the SQL in a decorator. */
export function editedModules(configuration: Configuration, watcher: SourceWatcher): Problem[] {
  const files = new Set(configuration.getMappedStatements().filter(isInCode).map(fileOf));
  return [...files].flatMap((file) => {
    watcher.add(file);
    const time = statSync(file, { throwIfNoEntry: false })?.mtimeMs;
    if (!timesWhenLoaded.has(file)) timesWhenLoaded.set(file, time);
    if (timesWhenLoaded.get(file) === time) return [];
    return problemAt({ file, line: 1 }, 'warning', 'This module has changed. Start again to read its statements.');
  });
}
