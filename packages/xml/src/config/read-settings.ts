import type { Configuration, Logger } from '@tybatis/core';
import { required } from '../document/attributes.js';
import { childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { registerAlias } from '../mapper/resolve-names.js';
import { importReference } from '../resources/modules.js';
import { isModuleReference } from '../resources/names.js';
import type { ConfigNames } from './config-names.js';

export const CLASS_SETTINGS = new Set(['defaultScriptingLanguage', 'defaultEnumTypeHandler', 'defaultSqlProviderType']);

/** The logger that `logImpl` names, when that is a module or an alias. */
export async function readLogger(settings: XmlElement | undefined, names: ConfigNames): Promise<Logger | undefined> {
  const setting = childrenOf(settings).findLast(({ attributes }) => attributes.name === 'logImpl');
  if (!setting) return undefined;
  const name = setting.attributes.value ?? '';
  const found = await within(setting, () => names.find(name));
  if (!found) return undefined;
  const isClass = typeof found.value === 'function' && typeof found.value.prototype?.warn === 'function';
  const logger = (isClass ? new (found.value as new () => Logger)() : found.value) as Logger;
  if (typeof logger.warn !== 'function') throw errorAt(setting, `'${name}' is not a logger: it has no warn() method.`);
  return logger;
}

export async function applySettings(
  settings: XmlElement | undefined,
  configuration: Configuration,
  names: ConfigNames,
): Promise<void> {
  for (const setting of childrenOf(settings)) {
    await within(setting, async () => {
      const name = required(setting, 'name');
      let value = setting.attributes.value ?? '';
      if (name === 'logImpl' && (await names.find(value))) return;
      if (CLASS_SETTINGS.has(name) && isModuleReference(value)) {
        value = registerAlias(await importReference(value, names.origin), configuration);
      }
      configuration.applySetting(name, value);
    });
  }
}
