// For `node --import`: the process finds better-sqlite3 no more than if it were not installed.
import { registerHooks } from 'node:module';

registerHooks({
  resolve(specifier, context, next) {
    if (!/^better-sqlite3(?:\/|$)/.test(specifier)) return next(specifier, context);
    throw Object.assign(new Error(`Cannot find module '${specifier}'`), { code: 'MODULE_NOT_FOUND' });
  },
});
