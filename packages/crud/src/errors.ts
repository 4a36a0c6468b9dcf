import { ParameterError, TybatisError } from '@tybatis/core';

/** Under `crud.staleVersion=ERROR`: no row has the entity's id and version. */
export class StaleVersionError extends TybatisError {
  static override readonly name: string = 'StaleVersionError';
}

export function refuse(reason: string): never {
  throw new ParameterError(reason);
}
