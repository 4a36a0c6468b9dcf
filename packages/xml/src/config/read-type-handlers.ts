import type { Configuration, TypeHandlerSpec } from '@tybatis/core';
import { jdbcTypeOf, required } from '../document/attributes.js';
import type { XmlElement } from '../document/xml-element.js';
import { importPackage } from '../resources/modules.js';
import { notFound } from '../resources/source.js';
import type { ConfigNames } from './config-names.js';

/** Registers a `<typeHandler>`, or the handlers of a `<package>`. */
export async function readTypeHandlers(
  element: XmlElement,
  configuration: Configuration,
  names: ConfigNames,
): Promise<void> {
  if (element.name === 'package') {
    const name = required(element, 'name');
    const { exports, searched } = await importPackage(name, names.origin);
    const handlers = new Set(exports.map(({ value }) => value).filter(isHandlerClass));
    if (handlers.size === 0) throw notFound(`any type handler in the package '${name}'`, searched);
    for (const handler of handlers) configuration.addTypeHandler({ handler: handler as TypeHandlerSpec });
    return;
  }
  const name = required(element, 'handler');
  const { javaType } = element.attributes;
  configuration.addTypeHandler({
    handler: ((await names.find(name))?.value ?? name) as TypeHandlerSpec,
    javaType: javaType ? await names.typeOf(javaType) : undefined,
    jdbcType: jdbcTypeOf(element),
  });
}

function isHandlerClass(value: object): boolean {
  const prototype = typeof value === 'function' ? value.prototype : undefined;
  return typeof prototype?.toDatabase === 'function' && typeof prototype.fromDatabase === 'function';
}
