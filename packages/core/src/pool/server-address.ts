import { ConfigurationError } from '../errors/usage-errors.js';

/** Where a server is, from a URL and the `username` and `password` properties. */
export interface ServerAddress {
  readonly host: string;
  readonly port: number;
  readonly database: string | undefined;
  readonly user: string | undefined;
  readonly password: string | undefined;
  /** The URL's other parameters. */
  readonly parameters: Readonly<Record<string, string>>;
}

export interface UrlRules {
  /** Without `jdbc:` and `://`. */
  readonly schemes: readonly string[];
  readonly defaultPort: number;
}

/** `jdbc:`, with the prefixes of Java's logging and tracing wrappers, which change nothing about the connection. */
const JDBC_PREFIX = /^jdbc:(?:(?:p6spy|log4jdbc|log4|otel|tracing):(?:jdbc:)?)*/i;

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** False where a host may be hiding in another part of the URL. */
function hasPlainHost({ href, protocol, host, pathname, searchParams, hash }: URL): boolean {
  if (/[,;=()]/.test(host)) return false;
  // A password with a bare /, ? or # pushes the host out of its place.
  if (/@.*[/:.]/.test(pathname) || /[@=]/.test(hash)) return false;
  if ([...searchParams.keys()].some((name) => name.includes('@'))) return false;
  if (host) return true;
  // Without its slashes, only JDBC's short form for a local database is known: `jdbc:postgresql:shop`.
  return href.startsWith(`${protocol}//`) ? /^\/?[^/:@]*$/.test(pathname) : /^(?:\/|[\w$%-]*)$/.test(pathname);
}

/** Errors never quote the URL, which may hold a password. */
export function parseServerUrl(
  text: string,
  rules: UrlRules,
  login: { user?: string; password?: string },
): ServerAddress {
  const address = text.trim().replace(JDBC_PREFIX, '');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !rules.schemes.includes(url.protocol.slice(0, -1)) || !hasPlainHost(url)) {
    throw new ConfigurationError(
      `The data source's URL must look like ${rules.schemes[0]}://user:password@host:${rules.defaultPort}/database, ` +
        'with one host, and with any special characters percent-encoded.',
    );
  }
  const { user, password, ...parameters } = Object.fromEntries(url.searchParams);
  return {
    host: decode(url.hostname.replace(/^\[|\]$/g, '')) ?? (parameters.host || 'localhost'),
    port: Number(url.port) || Number(parameters.port) || rules.defaultPort,
    database: decode(url.pathname.replace(/^\//, '')),
    user: login.user || user || decode(url.username),
    password: login.password || password || decode(url.password),
    parameters,
  };
}
