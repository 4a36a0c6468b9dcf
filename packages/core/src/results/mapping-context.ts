import type { Settings } from '../config/settings.js';
import type { TypeRegistry } from '../types/type-registry.js';
import type { ObjectFactory } from './object-factory.js';

/** What result mapping needs of a configuration. */
export interface MappingContext {
  readonly types: TypeRegistry;
  readonly settings: Readonly<Settings>;
  readonly objectFactory: ObjectFactory | undefined;
  warn(message: string): void;
}
