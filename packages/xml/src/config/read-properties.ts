import { substituteProperties } from '@tybatis/core';
import { propertiesOf } from '../document/attributes.js';
import { childOf, childrenOf, errorAt, within, type XmlElement } from '../document/xml-element.js';
import { fileUrl } from '../resources/names.js';
import { findFile, type PropertiesFile, type Source } from '../resources/source.js';

type Properties = Record<string, string>;

interface Given {
  readonly properties?: Readonly<Properties>;
  readonly environment?: string;
}

/** Reads a config file's properties, and substitutes them throughout its tree. */
export async function readProperties(root: XmlElement, given: Given, source: Source): Promise<Properties> {
  const element = childOf(root, 'properties');
  let properties = { ...given.properties };
  let unset: NonNullable<PropertiesFile['withheld']> = [];
  if (element) {
    substituteAll(element, properties);
    const { values, withheld = [] } = await within(element, () => readFile(element, source));
    const fromEnvironment = withheld.flatMap(({ name }) => {
      const value = environmentVariable(name);
      return value === undefined ? [] : [[name, value]];
    });
    const known = { ...values, ...Object.fromEntries(fromEnvironment), ...properties };
    unset = withheld.filter(({ name }) => !Object.hasOwn(known, name));
    properties = { ...propertiesOf(element), ...known };
  }
  for (const section of childrenOf(root)) if (section !== element) substituteAll(section, properties);

  // A default must not stand in for the value that the file had.
  const id = given.environment ?? childOf(root, 'environments')?.attributes.default ?? '';
  const needed = unset.find(({ environments }) => environments?.includes(id) ?? true);
  if (!needed) return properties;
  const fix = "Give it in the option 'properties', or as an environment variable of that name.";
  throw errorAt(element ?? root, `The property '${needed.name}' was left out of the build, as it looks secret. ${fix}`);
}

async function readFile(element: XmlElement, source: Source): Promise<PropertiesFile> {
  const { resource, url } = element.attributes;
  if (resource !== undefined && url !== undefined) {
    throw errorAt(element, "<properties> takes 'resource' or 'url', not both.");
  }
  const name = url === undefined ? resource : fileUrl(url);
  if (name === undefined) return { values: {} };
  return source.readProperties(await findFile(name, { source, from: element.location.file }, 'the properties file'));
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
