import { ConfigurationError } from '../errors/usage-errors.js';
import type { TypeSpec } from '../model/type-handler.js';
import type { TypeRegistry } from '../types/type-registry.js';

export interface ProviderContext {
  readonly statementId: string;
  readonly databaseId: string | undefined;
}

/** Writes a call's SQL, with `#{}` for its values. What it writes is trusted: never paste a caller's text into it. */
export type ProvideSql = (parameter: never, context: ProviderContext) => string;

/** A function, or a method of a class or object. `type` defaults to `defaultSqlProviderType`, `method` to the mapper method's name. */
export type SqlProvider = ProvideSql | { readonly type?: TypeSpec; readonly method?: string };

export function resolveProvider(provider: SqlProvider, methodName: string, types: TypeRegistry): ProvideSql {
  if (typeof provider === 'function') return provider;
  const { type = types.settings.defaultSqlProviderType, method = methodName } = provider;
  const resolved = type === undefined ? undefined : types.aliases.resolve(type);
  if (resolved === undefined || typeof resolved === 'string') {
    throw new ConfigurationError(`The SQL provider ${resolved ? `'${resolved}' is not registered` : 'has no type'}.`);
  }
  const needsInstance = typeof resolved === 'function' && !Object.hasOwn(resolved, method);
  const owner: Record<string, unknown> = needsInstance ? Reflect.construct(resolved, []) : resolved;
  const provide = owner[method];
  if (typeof provide !== 'function') throw new ConfigurationError(`The SQL provider has no method '${method}'.`);
  return provide.bind(owner);
}
