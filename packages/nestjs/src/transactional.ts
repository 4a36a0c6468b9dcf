import { types } from 'node:util';
import { Inject } from '@nestjs/common';
import { ConfigurationError, type SqlSessionFactory, type TransactionOptions } from '@tybatis/core';
import { DEFAULT_NAME, getFactoryToken } from './tokens.js';

export interface TransactionalOptions extends TransactionOptions {
  /** The `name` given to `forRoot`. */
  readonly dataSource?: string;
  /** Inside another transaction: a part of it (the default), a savepoint (the default with `rollback`), or one of its own. */
  readonly propagation?: TransactionOptions['propagation'];
}

export interface TransactionalDecorator {
  (type: abstract new (...args: never[]) => object): void;
  <Method extends (...args: never[]) => PromiseLike<unknown>>(
    prototype: object,
    name: string | symbol,
    descriptor: TypedPropertyDescriptor<Method>,
  ): void;
}

type Method = (...args: unknown[]) => unknown;

const IS_TRANSACTIONAL = Symbol('is transactional');

/** Runs a method, or each method that a class declares, in a transaction. A method's own decorator wins. */
export function Transactional(options: TransactionalOptions = {}): TransactionalDecorator {
  return (target: object, name?: string | symbol, descriptor?: PropertyDescriptor): void => {
    if (typeof target === 'function' && name === undefined) {
      decorateClass(target.prototype, options);
    } else if (typeof target === 'object' && name !== undefined && typeof descriptor?.value === 'function') {
      descriptor.value = inTransaction(target, name, descriptor.value, options);
    } else {
      throw new ConfigurationError(
        '@Transactional goes on a class or an instance method, under experimentalDecorators.',
      );
    }
  };
}

function decorateClass(prototype: object, options: TransactionalOptions): void {
  for (const name of Object.getOwnPropertyNames(prototype)) {
    const method = Object.getOwnPropertyDescriptor(prototype, name)?.value;
    if (name === 'constructor' || typeof method !== 'function') continue;
    if (Reflect.hasOwnMetadata(IS_TRANSACTIONAL, prototype, name)) continue;
    const isAsync = types.isAsyncFunction(method) && !types.isGeneratorFunction(method);
    // Wrapping it would turn `if (this.isAllowed())` into a test of a promise; skipping it might lose a transaction.
    if (!isAsync && Reflect.getOwnMetadata('design:returntype', prototype, name) !== Promise) {
      throw new ConfigurationError(
        `${prototype.constructor.name} is @Transactional, but its method ${name} is not async. ` +
          'Make it async or #private, or put the decorator on the other methods.',
      );
    }
    Object.defineProperty(prototype, name, { value: inTransaction(prototype, name, method, options) });
  }
}

function inTransaction(prototype: object, name: string | symbol, method: Method, given: TransactionalOptions): Method {
  const { dataSource = DEFAULT_NAME, propagation = given.rollback ? 'NESTED' : 'REQUIRED', ...others } = given;
  const options = { ...others, propagation };
  // Nest injects the factory into each instance, so an instance of any scope finds its own application's.
  const property = Symbol.for(`Tybatis data source '${dataSource}' for @Transactional`);
  if (!Reflect.hasMetadata(property, prototype)) {
    Reflect.defineMetadata(property, true, prototype);
    Inject(getFactoryToken(dataSource))(prototype, property);
  }

  async function wrapper(this: Record<symbol, SqlSessionFactory> | undefined, ...args: unknown[]): Promise<unknown> {
    const factory = this?.[property];
    if (!factory) {
      throw new ConfigurationError(
        `${prototype.constructor.name}.${String(name)} is @Transactional, but has no data source '${dataSource}'. ` +
          'Call it on an instance that Nest has finished constructing, not one from new, useValue or useFactory.',
      );
    }
    return factory.transaction(() => method.apply(this, args), options);
  }

  // Routes, guards and the like are recorded on the function itself.
  for (const key of Reflect.getOwnMetadataKeys(method)) {
    Reflect.defineMetadata(key, Reflect.getOwnMetadata(key, method), wrapper);
  }
  Reflect.defineMetadata(IS_TRANSACTIONAL, true, prototype, name);
  return Object.defineProperties(wrapper, { name: { value: method.name }, length: { value: method.length } });
}
