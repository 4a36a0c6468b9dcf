import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('packages', import.meta.url));

/** The tests of reading and mapping results, which run a second time with code generation forbidden. */
const RESULT_TESTS = [
  'tests/{flat-results,object-graphs,folding,field-types,type-handlers,round-trip-results}.test.ts',
  'packages/driver-mysql/test/{values,row-decoder}.test.ts',
];

export default defineConfig({
  // Tests run on the sources, so that an edit needs no build.
  resolve: { alias: [{ find: /^@tybatis\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` }] },
  esbuild: { target: 'es2022' },
  test: {
    // Many tests wait for a server, so more files than cores can run at once.
    maxWorkers: 3,
    testTimeout: 60_000,
    hookTimeout: 60_000,
    projects: [
      {
        extends: true,
        test: { name: 'all', include: ['{packages,examples}/*/test/**/*.test.ts', 'tests/**/*.test.ts'] },
      },
      {
        extends: true,
        test: {
          name: 'no-code-generation',
          include: RESULT_TESTS,
          execArgv: ['--disallow-code-generation-from-strings'],
          setupFiles: ['tests/support/expect-no-code-generation.ts'],
        },
      },
    ],
  },
});
