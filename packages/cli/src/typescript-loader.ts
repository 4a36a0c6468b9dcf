import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';
import { installedFile } from './import-name.js';

const PRELOAD_OPTION = /(^|\s)(-r|--(import|require|loader|experimental-loader))[\s=]/;

let isSettled = false;

function dependsOnTsx(manifest: string): boolean {
  try {
    const { dependencies, devDependencies } = JSON.parse(readFileSync(manifest, 'utf8').replace(/^\uFEFF/, ''));
    return 'tsx' in { ...dependencies, ...devDependencies };
  } catch {
    return false;
  }
}

/** Lets a config name TypeScript modules, through the tsx of the project in the working directory. */
export function useProjectTsx(warn: (message: string) => void): void {
  if (isSettled) return;
  isSettled = true;
  const manifest = resolve('package.json');
  // What the user preloads may be another loader, which must stay in charge.
  const preloads = PRELOAD_OPTION.test([...process.execArgv, process.env.NODE_OPTIONS].join(' '));
  if (preloads || !dependsOnTsx(manifest)) return;
  try {
    const loadFromProject = createRequire(manifest);
    // For a CommonJS file, tsx would make second copies of these, unless `require` holds them already.
    createRequire(import.meta.url)('@tybatis/core');
    const crud = installedFile('crud', '.');
    if (crud) loadFromProject(crud);
    // Loading it registers it, as `--import tsx` does.
    loadFromProject('tsx');
  } catch (error) {
    // An install for production leaves tsx out, and runs built files.
    if ((error as NodeJS.ErrnoException).code !== 'MODULE_NOT_FOUND')
      warn(`tsx failed to start, so TypeScript modules may not load: ${(error as Error).message}`);
  }
}
