import type { Conversion } from '../conversion.js';
import type { ReadApp } from './read-app.js';
import { childrenOf } from './xml-tree.js';

const BUILT_IN = /^PERPETUAL$|^org\.apache\.ibatis\..*\.PerpetualCache$|\$\{/i;

/** The types of `<cache>` that are Java classes. Each is reported once. */
export function javaCachesOf({ report }: Conversion, app: ReadApp): string[] {
  const names = new Set<string>();
  for (const { attributes, location } of app.mappers.flatMap(({ root }) => childrenOf(root, 'cache'))) {
    const name = attributes.type;
    if (!name || BUILT_IN.test(name) || names.has(name)) continue;
    names.add(name);
    const message = `The cache ${name} is not carried over, so its mappers run without one. Give its name another in types.ts.`;
    report.add('todo', 'Caches', location, message);
  }
  return [...names];
}
