import { createRequire } from 'node:module';
import { resolve } from 'node:path';

type PackageName = 'core' | 'xml' | 'crud';

/** A project that installed from git has only `tybatis`. */
function find(name: PackageName, folder: string): { specifier: string; file: string } | undefined {
  const require = createRequire(resolve(folder, 'index.js'));
  for (const specifier of [`@tybatis/${name}`, name === 'core' ? 'tybatis' : `tybatis/${name}`]) {
    try {
      return { specifier, file: require.resolve(specifier) };
    } catch {
      // It is not installed under this name.
    }
  }
  return undefined;
}

/** How a file in `folder` imports one of our packages. */
export function importName(name: PackageName, folder: string): string {
  return find(name, folder)?.specifier ?? `@tybatis/${name}`;
}

/** The entry point of the copy that a file in `folder` gets, if there is one. */
export function installedFile(name: PackageName, folder: string): string | undefined {
  return find(name, folder)?.file;
}
