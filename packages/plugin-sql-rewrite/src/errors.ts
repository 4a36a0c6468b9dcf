import { TybatisError } from '@tybatis/core';

/** The statement was not run, because a plugin could not make it safe. */
export class SqlRefusedError extends TybatisError {
  static override readonly name: string = 'SqlRefusedError';
}

/** The statement uses a tenant's table, and no tenant is in scope. */
export class MissingTenantError extends SqlRefusedError {
  static override readonly name: string = 'MissingTenantError';
}
