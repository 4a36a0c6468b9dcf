import { lstatSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative, resolve, sep } from 'node:path';
import { ConfigurationError } from '@tybatis/core';

const SHOWN = 5;

/** Refuses a path that leaves the folder, by its name or through a link, or that has something in its way. */
function checkPlace(folder: string, target: string): void {
  const steps = relative(folder, target).split(sep);
  if (steps[0] === '..' || steps[0] === '')
    throw new ConfigurationError(`Nothing was written: ${target} is outside ${folder}.`);
  for (let i = 1; i <= steps.length; i++) {
    const path = join(folder, ...steps.slice(0, i));
    const entry = lstatSync(path, { throwIfNoEntry: false });
    if (!entry) return;
    if (i < steps.length ? !entry.isDirectory() : entry.isDirectory())
      throw new ConfigurationError(`Nothing was written: ${path} is in the way, as a link, a file or a folder.`);
  }
}

function writeAll(out: string, files: ReadonlyMap<string, string | Uint8Array>, force: boolean): void {
  const folder = resolve(out);
  const targets = [...files].map(([path, content]) => ({ path, content, target: resolve(folder, path) }));
  for (const { target } of targets) checkPlace(folder, target);
  const existing = targets.filter(({ target }) => lstatSync(target, { throwIfNoEntry: false }));
  if (existing.length > 0 && !force) {
    const names = existing.slice(0, SHOWN).map(({ path }) => path);
    const more = existing.length > SHOWN ? ` and ${existing.length - SHOWN} more` : '';
    throw new ConfigurationError(
      `Nothing was written: ${out} has ${names.join(', ')}${more}. Add --force to overwrite.`,
    );
  }
  // Removed first, so that a link is replaced, and not written through.
  for (const { target } of existing) rmSync(target);
  for (const { target, content } of targets) {
    mkdirSync(dirname(target), { recursive: true });
    writeFileSync(target, content, { flag: 'wx' });
  }
}

/** Writes all of the files, once it is known that none is in the way. */
export function writeFiles(out: string, files: ReadonlyMap<string, string | Uint8Array>, force: boolean): void {
  try {
    writeAll(out, files, force);
  } catch (cause) {
    if (!(cause instanceof Error && 'syscall' in cause)) throw cause;
    throw new ConfigurationError(`Cannot write to ${out}: ${cause.message}`, { cause });
  }
}
