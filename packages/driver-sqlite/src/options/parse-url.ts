import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationError } from '@tybatis/core';

export interface SqliteUrl {
  /** Absolute; undefined for a database in memory. */
  readonly path: string | undefined;
  /** The URL's query, by our option names. */
  readonly options: Record<string, string>;
}

const PREFIX = /^(?:jdbc:)?sqlite:(?:\/\/)?/i;
const EXPECTED = "a path, ':memory:', or a 'file:', 'sqlite:' or 'jdbc:sqlite:' URL";

export function parseUrl(url: unknown): SqliteUrl {
  if (typeof url !== 'string' || url.trim() === '') {
    throw new ConfigurationError(`An SQLite data source needs a 'url': ${EXPECTED}.`);
  }
  if (!PREFIX.test(url) && !/^file:/i.test(url)) {
    const scheme = /^(?:jdbc:\w+:|[a-z][\w+.-]+:(?=\/\/))/i.exec(url)?.[0];
    if (scheme) throw new ConfigurationError(`The SQLite driver cannot open a '${scheme}' URL. Give ${EXPECTED}.`);
    return { path: url === ':memory:' ? undefined : resolve(url), options: {} };
  }

  const [location = '', ...query] = url.replace(PREFIX, '').split('?');
  const name = /^file:/i.test(location) ? pathOfFileUrl(location) : location;
  let inMemory = name === '' || name === ':memory:';
  const options: Record<string, string> = Object.create(null);
  for (const [key, value] of new URLSearchParams(query.join('?'))) {
    if (key === 'mode' && value === 'memory') inMemory = true;
    else if (key === 'mode' && value === 'ro') options.readOnly = 'true';
    else if (key === 'cache' || (key === 'mode' && value === 'rwc')) continue;
    else options[key.replace(/_([a-z])/g, (_, letter: string) => letter.toUpperCase())] = value;
  }
  return { path: inMemory ? undefined : resolve(name), options };
}

function pathOfFileUrl(url: string): string {
  const rest = url.slice('file:'.length);
  try {
    return rest.startsWith('/') ? fileURLToPath(url) : decodeURIComponent(rest);
  } catch (cause) {
    throw new ConfigurationError("The SQLite 'url' is not a valid local 'file:' URL.", { cause });
  }
}
