import { createRequire } from 'node:module';
import { resolve } from 'node:path';

/**
 * The database clients are CommonJS. In an ES module, esbuild gives them a `require` that throws unless there is a global
 * one, so this supplies that, and only there. It runs on import, to come before the clients.
 */
function isRequireBroken(): boolean {
  if (typeof require !== 'function' || 'require' in globalThis) return false;
  try {
    require('node:module');
    return false;
  } catch {
    return true;
  }
}

if (isRequireBroken()) Object.assign(globalThis, { require: createRequire(resolve(process.argv[1] ?? 'index.js')) });
