import { fileURLToPath } from 'node:url';
import { defineConfig } from 'vitest/config';

const packages = fileURLToPath(new URL('packages', import.meta.url));

export default defineConfig({
  // Tests run on the sources, so that an edit needs no build.
  resolve: { alias: [{ find: /^@tybatis\/([\w-]+)$/, replacement: `${packages}/$1/src/index.ts` }] },
  esbuild: { target: 'es2022' },
  test: {
    include: ['{packages,examples}/*/test/**/*.test.ts', 'tests/**/*.test.ts'],
    // Many tests wait for a server, so more files than cores can run at once.
    maxWorkers: 3,
    testTimeout: 60_000,
    hookTimeout: 60_000,
  },
});
