import { constructorParameters } from '@tybatis/core';
import { exportsIn } from '../resources/modules.js';
import type { ImportedModule } from './embedded-project.js';

/** Gives minified classes back the names that namespaces, tables, aliases and constructor arguments go by. */
export function restoreNames({ exports, classes }: ImportedModule): void {
  const exported = exportsIn(exports);
  for (const { exportedAs, name, parameters } of classes) {
    const type = exported.get(exportedAs);
    if (typeof type !== 'function') continue;
    if (type.name !== name) Reflect.defineProperty(type, 'name', { value: name, configurable: true });
    if (!parameters) continue;
    // A constructor with other parameters, or with the same ones in another order, was edited after the build.
    const { names, isObject } = constructorParameters(type);
    if (isObject || names.length !== parameters.length || names.every((each) => parameters.includes(each))) continue;
    Reflect.defineProperty(type, 'constructorParameters', { value: parameters, configurable: true });
  }
}
