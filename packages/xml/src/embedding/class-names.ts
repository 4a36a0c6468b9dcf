import { readFileSync } from 'node:fs';
import { constructorParameters } from '@tybatis/core';
import type { ClassNames } from '../embedded/embedded-project.js';
import { fileSystem } from '../file-system/file-system.js';
import { isClass } from '../resources/modules.js';

const EXPORTED_CLASS =
  /^[^/*\n]*?\bexport\s+(default\s+)?(?:abstract\s+)?class\s+(?!extends\b|implements\b)([\p{ID_Continue}$]+)/gmu;
const RELATIVE_IMPORT =
  /^\s*(?:(?:import|export)\s+(?!type\s)[\w\s{},*$]*?\bfrom\s*|(?:const|let|var)\s[^=;]+=\s*(?:\w+\()?require\()['"](\.\.?\/[^'"]+)['"]/gm;

/** The names that a module's classes have before they are minified. */
export function classNamesOf(exports: ReadonlyMap<string, unknown>): ClassNames[] {
  return [...exports].flatMap(([exportedAs, type]) => {
    if (!isClass(type)) return [];
    const { names, isObject } = constructorParameters(type);
    // The keys of a destructured object are not minified.
    return [{ exportedAs, name: type.name, ...(names.length > 0 && !isObject && { parameters: names }) }];
  });
}

/** What the text of a module shows of its classes, for one that cannot be imported. */
export function outlineOf(file: string): {
  classes: ClassNames[];
  hasClass: boolean;
  hasParameters: boolean;
  isBuilt: boolean;
} {
  const text = readFileSync(file, 'utf8');
  const classes = [...text.matchAll(EXPORTED_CLASS)].map(([, isDefault, name = '']) => ({
    exportedAs: isDefault ? 'default' : name,
    name,
  }));
  const hasParameters = /\bconstructor\s*\(\s*[^\s){]/.test(text) && !text.includes('constructorParameters');
  return {
    classes,
    hasClass: /\bclass\b[^\n]*\{/.test(text),
    hasParameters,
    isBuilt: /^import .*\/xml\/embedded'/m.test(text),
  };
}

/** The project's own modules that one imports, such as the entity of a mapper. */
export function localImportsOf(file: string): string[] {
  return [...readFileSync(file, 'utf8').matchAll(RELATIVE_IMPORT)].flatMap(([, specifier = '']) => {
    for (const candidate of /\.[cm]?[jt]s$/.test(specifier)
      ? [specifier]
      : [`${specifier}.js`, `${specifier}/index.js`]) {
      try {
        return [fileSystem.findModule(candidate, file)];
      } catch {
        // It is no module, or is the bundler's to report.
      }
    }
    return [];
  });
}
