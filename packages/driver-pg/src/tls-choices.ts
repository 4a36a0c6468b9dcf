import { readFileSync } from 'node:fs';
import type { ConnectionOptions, SecureVersion } from 'node:tls';
import { ConfigurationError } from '@tybatis/core';

export type TlsChoice = ConnectionOptions | false;

const MODES = ['disable', 'allow', 'prefer', 'require', 'verify-ca', 'verify-full'];

function modeOf(ssl: unknown): string {
  if (ssl === undefined) return 'prefer';
  if (typeof ssl === 'object' || /^(true|1|)$/i.test(String(ssl))) return 'verify-full';
  if (/^(false|0)$/i.test(String(ssl))) return 'disable';
  throw new ConfigurationError("The data source's ssl must be true, false or an object of TLS options.");
}

function versionOf(name: string, value: string | undefined): SecureVersion | undefined {
  if (!value) return undefined;
  if (/^TLSv1(\.[123])?$/i.test(value)) return `TLSv${value.slice(4)}` as SecureVersion;
  throw new ConfigurationError(`${name} must be a version such as TLSv1.3.`);
}

/** The ways to connect that `sslmode` allows, in the order in which libpq tries them. */
export function tlsChoices(ssl: unknown, setting: (name: string) => string | undefined): TlsChoice[] {
  const implied = (): string => {
    const mode = modeOf(ssl);
    // This is how a JDBC URL asks for TLS without a check of the certificate.
    return mode === 'verify-full' && setting('sslfactory')?.endsWith('.NonValidatingFactory') ? 'require' : mode;
  };
  const mode = setting('sslmode') ?? implied();
  if (!MODES.includes(mode)) throw new ConfigurationError(`sslmode must be one of ${MODES.join(', ')}.`);
  if (mode === 'disable') return [false];

  const file = (name: string): Buffer | undefined => {
    const path = setting(name);
    try {
      return path ? readFileSync(path) : undefined;
    } catch (cause) {
      throw new ConfigurationError(`Cannot read the file that ${name} names.`, { cause });
    }
  };
  const own: ConnectionOptions = typeof ssl === 'object' ? { ...ssl } : {};
  const trustsSystem = setting('sslrootcert') === 'system';
  const ca = own.ca ?? (trustsSystem ? undefined : file('sslrootcert'));
  if (mode === 'verify-ca' && !ca) throw new ConfigurationError('sslmode=verify-ca needs an sslrootcert file.');
  const checksName = mode === 'verify-full' || trustsSystem;
  const tls: ConnectionOptions = {
    ca,
    cert: file('sslcert'),
    key: file('sslkey'),
    passphrase: setting('sslpassword'),
    minVersion: versionOf('ssl_min_protocol_version', setting('ssl_min_protocol_version')),
    maxVersion: versionOf('ssl_max_protocol_version', setting('ssl_max_protocol_version')),
    rejectUnauthorized: checksName || ca !== undefined,
    ...(checksName ? {} : { checkServerIdentity: () => undefined }),
    ...own,
  };
  if (trustsSystem) return [tls];
  if (mode === 'allow') return [false, tls];
  return mode === 'prefer' ? [tls, false] : [tls];
}
