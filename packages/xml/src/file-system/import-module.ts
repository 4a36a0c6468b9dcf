import { pathToFileURL } from 'node:url';

type Namespace = Record<string, unknown>;

/** What vitest leaves in the process of a test. It has no public way to import as the test does. */
interface UnderVitest {
  readonly __vitest_mocker__?: {
    readonly moduleRunner?: { import?(file: string): Promise<Namespace> };
  };
}

let hasWarned = false;

/**
 * Imports a file as the application does. Vitest runs an application's modules itself and leaves installed packages,
 * such as this one, to Node, whose `import()` would give a second copy, and cannot read TypeScript.
 */
export function importModule(file: string): Promise<Namespace> {
  const vitest = (globalThis as UnderVitest).__vitest_mocker__;
  const isRunByVitest = 'env' in import.meta;
  if (vitest && !isRunByVitest && !/[\\/]node_modules[\\/]/.test(file)) {
    if (vitest.moduleRunner?.import) return vitest.moduleRunner.import(file);
    if (!hasWarned) {
      const fix = 'Set test.server.deps.inline to [/tybatis/] in its config.';
      process.emitWarning(`Under this version of vitest, ${file} is not the copy that the tests import. ${fix}`);
    }
    hasWarned = true;
  }
  return import(/* webpackIgnore: true */ pathToFileURL(file).href);
}
