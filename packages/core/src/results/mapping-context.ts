import type { ObjectFactory } from '../model/object-factory.js';
import type { Settings } from '../model/settings.js';
import type { TypeRegistry } from '../types/type-registry.js';

/** What result mapping needs of a configuration. */
export interface MappingContext {
  readonly types: TypeRegistry;
  readonly settings: Readonly<Settings>;
  readonly objectFactory: ObjectFactory | undefined;
  warn(message: string): void;
}
