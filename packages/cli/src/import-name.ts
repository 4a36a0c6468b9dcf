import { createRequire } from 'node:module';
import { resolve } from 'node:path';

/** How a file in `folder` imports one of our packages. A project that installed from git has only `tybatis`. */
export function importName(name: 'core' | 'xml', folder: string): string {
  const scoped = `@tybatis/${name}`;
  const require = createRequire(resolve(folder, 'index.js'));
  const resolves = (specifier: string): boolean => {
    try {
      require.resolve(specifier);
      return true;
    } catch {
      return false;
    }
  };
  return [scoped, name === 'core' ? 'tybatis' : `tybatis/${name}`].find(resolves) ?? scoped;
}
