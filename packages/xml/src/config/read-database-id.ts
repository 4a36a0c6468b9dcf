import type { Awaitable, DataSource } from '@tybatis/core';
import { propertiesOf, required } from '../document/attributes.js';
import type { XmlElement } from '../document/xml-element.js';
import type { ConfigNames } from './config-names.js';

interface DatabaseIdProvider {
  getDatabaseId(dataSource: DataSource): Awaitable<string | null | undefined>;
}

export async function readDatabaseId(
  element: XmlElement | undefined,
  dataSource: DataSource | undefined,
  names: ConfigNames,
): Promise<string | undefined> {
  if (!element) return undefined;
  if (!/^(?:DB_)?VENDOR$|\.VendorDatabaseIdProvider$/i.test(required(element, 'type'))) {
    const provider = await names.instantiate<DatabaseIdProvider>(element, 'type', 'getDatabaseId');
    return (dataSource && (await provider.getDatabaseId(dataSource))) ?? undefined;
  }
  const vendor = dataSource?.dialect.name;
  const ids = Object.entries(propertiesOf(element));
  return ids.length === 0 ? vendor : ids.find(([name]) => vendor?.includes(name))?.[1];
}
