import { AsyncLocalStorage } from 'node:async_hooks';
import { MissingTenantError } from './errors.js';

export type TenantId = string | number | bigint;

export const EVERY_TENANT = Symbol('every tenant');

const storage = new AsyncLocalStorage<TenantId | typeof EVERY_TENANT>();

/** Statements that `work` runs, through any number of awaits, see and write only this tenant's rows. */
export function withTenant<T>(id: TenantId, work: () => T): T {
  const isId = typeof id === 'string' ? id !== '' : typeof id === 'bigint' || Number.isFinite(id);
  if (!isId) throw new MissingTenantError("A tenant's id must be a number, a bigint or a string that is not empty.");
  return storage.run(id, work);
}

/** Statements that `work` runs are not filtered: for migrations and administration. */
export function withoutTenant<T>(work: () => T): T {
  return storage.run(EVERY_TENANT, work);
}

export function tenantScope(): TenantId | typeof EVERY_TENANT | undefined {
  return storage.getStore();
}

export function currentTenant(): TenantId | undefined {
  const scope = storage.getStore();
  return scope === EVERY_TENANT ? undefined : scope;
}
