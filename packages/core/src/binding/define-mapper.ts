import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperClass } from '../model/definitions.js';
import { callerLocation } from '../support/caller-location.js';
import { describe, Mapper, type MapperDecorator } from './mapper-decorators.js';
import { isMemberDecorator, type MemberDecorator, type Returning } from './member-decorator.js';

type AnyDecorator = MemberDecorator<Returning<unknown, unknown, string>>;
/** What tells a decorator from an ordinary method in a type. */
type Decorated = Pick<AnyDecorator, 'isDecorator'>;

/** For each method: its decorator, a list of its decorators, or an ordinary function. */
export type MapperMembers<T> = { [Name in keyof T]: Decorated | readonly Decorated[] | T[Name] } & ThisType<T>;

type Inferred<Members> = {
  [Name in keyof Members]: Members[Name] extends Decorated | readonly Decorated[]
    ? (...args: unknown[]) => Promise<unknown>
    : Members[Name];
};

export interface DefineMapperOptions<Parent extends object> {
  readonly extends?: MapperClass<Parent>;
  /** Such as `CacheNamespace()`. */
  readonly decorators?: readonly MapperDecorator[];
}

/** Declares a mapper without decorator syntax. In TypeScript, give it the mapper's interface. */
export function defineMapper<Members extends object, Parent extends object = object>(
  namespace: string,
  members: Members & ThisType<Inferred<Members> & Parent>,
  options?: DefineMapperOptions<Parent>,
): MapperClass<Inferred<Members> & Parent>;
export function defineMapper<T extends object, Parent extends object = object>(
  namespace: string,
  members: MapperMembers<T>,
  options?: DefineMapperOptions<Parent>,
): MapperClass<T & Parent>;
export function defineMapper(
  namespace: string,
  members: object,
  options: DefineMapperOptions<object> = {},
): MapperClass {
  const type = options.extends ? class extends options.extends {} : class {};
  Object.defineProperty(type, 'name', { value: namespace.slice(namespace.lastIndexOf('.') + 1) });
  for (const decorate of [Mapper(namespace), ...(options.decorators ?? [])]) decorate(type);
  const location = callerLocation(defineMapper);
  describe(() => ({ location }))(type);

  for (const [name, member] of Object.entries(members)) {
    const decorators: unknown[] = [member].flat();
    if (decorators.length > 0 && decorators.every(isMemberDecorator)) {
      for (const decorate of decorators) decorate(type.prototype, name);
    } else if (typeof member === 'function') {
      Object.defineProperty(type.prototype, name, { value: member, writable: true, configurable: true });
    } else {
      throw new ConfigurationError(`${namespace}.${name} must be a function, or decorators such as Select().`, {
        location,
      });
    }
  }
  return type;
}
