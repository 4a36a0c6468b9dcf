import { substituteProperties } from '@tybatis/core';
import { propertiesOf } from '../document/attributes.js';
import { childOf, childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { findFile, foldersOf, pathOfUrl, readBytes } from '../resources/files.js';
import { parseProperties } from '../resources/parse-properties.js';

type Properties = Record<string, string>;

/** Reads a config file's properties, and substitutes them throughout its tree. */
export async function readProperties(root: XmlElement, given: Readonly<Properties>): Promise<Properties> {
  const element = childOf(root, 'properties');
  let properties = { ...given };
  if (element) {
    substituteAll(element, properties);
    properties = { ...propertiesOf(element), ...(await within(element, () => readFile(element))), ...given };
  }
  for (const section of childrenOf(root)) if (section !== element) substituteAll(section, properties);
  return properties;
}

function readFile(element: XmlElement): Properties {
  const { resource, url } = element.attributes;
  if (resource !== undefined && url !== undefined) {
    throw errorAt(element, "<properties> takes 'resource' or 'url', not both.");
  }
  const name = url === undefined ? resource : pathOfUrl(url);
  if (name === undefined) return {};
  const file = findFile(name, foldersOf(element.location.file), 'the properties file');
  return parseProperties(readBytes(file), file);
}

function substituteAll(element: XmlElement, properties: Properties): void {
  for (const [name, value] of Object.entries(element.attributes)) {
    element.attributes[name] = substituteProperties(value, properties, environmentVariable);
  }
  for (const child of childrenOf(element)) substituteAll(child, properties);
}

function environmentVariable(name: string): string | undefined {
  const variable = name.replace(/^env\./, '');
  return Object.hasOwn(process.env, variable) ? process.env[variable] : undefined;
}
