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

function decode(text: string): string | undefined {
  try {
    return decodeURIComponent(text) || undefined;
  } catch {
    return text;
  }
}

/** Errors never quote the URL, which may hold a password. */
export function parseServerUrl(
  text: string,
  rules: UrlRules,
  login: { user?: string; password?: string },
): ServerAddress {
  const address = text.trim().replace(/^jdbc:/i, '');
  const url = URL.canParse(address) ? new URL(address) : undefined;
  if (!url || !rules.schemes.includes(url.protocol.slice(0, -1)) || url.host.includes(',')) {
    throw new ConfigurationError(
      `The data source's URL must look like ${rules.schemes[0]}://user:password@host:${rules.defaultPort}/database, ` +
        'with one host, and with any special characters percent-encoded.',
    );
  }
  const { user, password, ...parameters } = Object.fromEntries(url.searchParams);
  return {
    host: decode(url.hostname.replace(/^\[|\]$/g, '')) ?? 'localhost',
    port: Number(url.port || rules.defaultPort),
    database: decode(url.pathname.replace(/^\//, '')),
    user: login.user || user || decode(url.username),
    password: login.password || password || decode(url.password),
    parameters,
  };
}
