import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ConfigurationError } from '@tybatis/core';

export interface SqliteUrl {
  /** Absolute; undefined for a database in memory. */
  readonly path: string | undefined;
  /** The URL's query, by our option names. */
  readonly options: Record<string, string>;
}

const PREFIX = /^(?:jdbc:(?:(?:p6spy|log4jdbc|log4|otel|tracing):(?:jdbc:)?)*)?sqlite:(?:\/\/)?/i;
/** What a server's address has, however it is padded or mistyped, and a file's name has not. */
const SERVER_SIGNS = [
  /[\w+.-]{2}:\/\/|^\W*:?\/\/[^/]*@/,
  /(?:^|[\s"'`=])(?:jdbc|postgres(?:ql)?|mysql|mariadb)(?:[:;]|\/\/)/i,
  // user:password@host, unless it starts as a path does, or ends as a file's name does.
  /^(?![a-z]:[\\/])[^/\\:]*:.*@(?!.*\.(?:db|sqlite)3?$)/i,
  /@(?:[\w.-]+|\[[\da-f:]+\]):\d{4,5}(?:[/?"'\s]|$)/i,
  /(?:^|[\s;?&"'])(?:password|pwd)\s*=|^\W*(?:host|server)\s*=/i,
  /^\W?(?:localhost|[\w-]+(?:\.[\w-]+)+):\d{4,5}\//i,
];
const EXPECTED = "a path, ':memory:', or a 'file:', 'sqlite:' or 'jdbc:sqlite:' URL";

export function parseUrl(url: unknown): SqliteUrl {
  if (typeof url !== 'string' || url.trim() === '') {
    throw new ConfigurationError(`An SQLite data source needs a 'url': ${EXPECTED}.`);
  }
  if (!PREFIX.test(url) && !/^file:/i.test(url)) {
    const scheme = /^(?:jdbc:\w+:|[a-z][\w+.-]+:(?=\/\/))/i.exec(url)?.[0];
    if (scheme) throw new ConfigurationError(`The SQLite driver cannot open a '${scheme}' URL. Give ${EXPECTED}.`);
    refuseServer(url);
    return { path: url === ':memory:' ? undefined : resolve(url), options: {} };
  }

  const [location = '', ...query] = url.replace(PREFIX, '').split('?');
  if (!/^file:/i.test(location)) refuseServer(location);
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

/** The text may hold a password, so the error does not quote it. */
function refuseServer(text: string): void {
  if (!SERVER_SIGNS.some((sign) => sign.test(text))) return;
  throw new ConfigurationError(
    "The 'url' looks like a server's address, which the SQLite driver cannot open. Check its scheme, and any quotes " +
      "around it. If it is a file's name, give it as a 'file:' URL.",
  );
}

function pathOfFileUrl(url: string): string {
  const rest = url.slice('file:'.length);
  try {
    return rest.startsWith('/') ? fileURLToPath(url) : decodeURIComponent(rest);
  } catch (cause) {
    throw new ConfigurationError("The SQLite 'url' is not a valid local 'file:' URL.", { cause });
  }
}
