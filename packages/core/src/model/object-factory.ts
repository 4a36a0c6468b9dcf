import type { Class } from './type-handler.js';

/** Makes result objects in place of `new`. For plain objects, `type` is `Object`. */
export interface ObjectFactory {
  create(type: Class, args: unknown[]): unknown;
  setProperties?(properties: Record<string, string>): void;
}
