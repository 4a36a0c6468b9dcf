import { didYouMean } from '@tybatis/core';
import { childrenOf, errorAt, type XmlElement } from './xml-element.js';

export function required(element: XmlElement, name: string): string {
  const value = element.attributes[name];
  if (!value) throw errorAt(element, `<${element.name}> needs a value for '${name}'.`);
  return value;
}

export function oneOf<const T extends string>(element: XmlElement, name: string, choices: readonly T[]): T | undefined {
  const value = element.attributes[name]?.trim();
  if (value === undefined) return undefined;
  const wanted = value.toLowerCase();
  const choice = choices.find((candidate) => candidate === value) ?? choices.find((c) => c.toLowerCase() === wanted);
  if (choice !== undefined) return choice;
  throw errorAt(
    element,
    `${name}="${value}" on <${element.name}> must be one of ${choices.join(', ')}.${didYouMean(value, choices)}`,
  );
}

export function flag(element: XmlElement, name: string): boolean | undefined {
  const value = oneOf(element, name, ['true', 'false']);
  return value === undefined ? undefined : value === 'true';
}

export function integer(element: XmlElement, name: string): number | undefined {
  const value = element.attributes[name]?.trim();
  if (value === undefined) return undefined;
  if (/^[-+]?\d+$/.test(value) && Number.isSafeInteger(Number(value))) return Number(value);
  throw errorAt(element, `${name}="${value}" on <${element.name}> must be a whole number.`);
}

/** Core checks the name. */
export function jdbcTypeOf(element: XmlElement): string | undefined {
  return element.attributes.jdbcType?.trim().toUpperCase();
}

/** The `<property>` children of an element. */
export function propertiesOf(element: XmlElement | undefined): Record<string, string> {
  const properties = childrenOf(element, 'property');
  return Object.fromEntries(properties.map((child) => [required(child, 'name'), child.attributes.value ?? '']));
}
