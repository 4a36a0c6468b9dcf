import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

/** One of our packages, without its scope: `core`, `driver-pg`. */
type PackageName = string;

/** Whether this command is the copy inside the package `tybatis`. */
export const isInstalledFromGit = import.meta.url.includes('/bundle/node_modules/@tybatis/cli/');

const nameFromGit = (name: PackageName): string => (name === 'core' ? 'tybatis' : `tybatis/${name}`);

/** A project that installed from git has only `tybatis`. */
function find(name: PackageName, folder: string): { specifier: string; file: string } | undefined {
  const require = createRequire(resolve(folder, 'index.js'));
  for (const specifier of [`@tybatis/${name}`, nameFromGit(name)]) {
    try {
      return { specifier, file: require.resolve(specifier) };
    } catch {
      // It is not installed under this name.
    }
  }
  return undefined;
}

/** How a file in `folder` imports one of our packages. Where none is installed, it is as this command was. */
export function importName(name: PackageName, folder: string): string {
  const core = find('core', folder);
  const isFromGit = core ? core.specifier === 'tybatis' : isInstalledFromGit;
  return find(name, folder)?.specifier ?? (isFromGit ? nameFromGit(name) : `@tybatis/${name}`);
}

/** The entry point of the copy that a file in `folder` gets, if there is one. */
export function installedFile(name: PackageName, folder: string): string | undefined {
  return find(name, folder)?.file;
}

/** Whether a file in `folder` can import this package, which is not one of ours. */
export function isInstalled(name: string, folder: string): boolean {
  const folders = createRequire(resolve(folder, 'index.js')).resolve.paths(name) ?? [];
  return folders.some((each) => existsSync(resolve(each, name)));
}
