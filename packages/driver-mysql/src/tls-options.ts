import { readFileSync } from 'node:fs';
import { ConfigurationError } from '@tybatis/core';

export interface TlsOptions {
  /** For mysql2. */
  readonly ssl: Record<string, unknown>;
  /** A server that offers no TLS is used without it. */
  readonly isOptional: boolean;
  /** No setting speaks of TLS, so a server whose TLS does not work is used without it too. */
  readonly isUnasked: boolean;
}

interface Settings {
  value(name: string): unknown;
  text(name: string): string | undefined;
  flag(name: string): boolean | undefined;
}

const FILES = { sslCa: 'ca', serverSslCert: 'ca', sslCert: 'cert', sslKey: 'key' };
export const TLS_PROPERTIES = [
  'ssl',
  'sslMode',
  'useSSL',
  'requireSSL',
  'verifyServerCertificate',
  'tlsVersions',
  ...Object.keys(FILES),
];

const VERSIONS = ['TLSv1', 'TLSv1.1', 'TLSv1.2', 'TLSv1.3'];
const MODES = ['DISABLED', 'PREFERRED', 'REQUIRED', 'VERIFY_CA', 'VERIFY_IDENTITY'];
const MARIADB_MODES = new Map([
  ['DISABLE', 'DISABLED'],
  ['TRUST', 'REQUIRED'],
  ['VERIFY_FULL', 'VERIFY_IDENTITY'],
]);

function readFiles({ text }: Settings): Record<string, Buffer> {
  const files: Record<string, Buffer> = {};
  for (const [name, option] of Object.entries(FILES)) {
    const path = text(name);
    try {
      if (path !== undefined) files[option] = readFileSync(path);
    } catch (error) {
      // The setting may hold a key by mistake, so neither it nor the error that quotes it is shown.
      throw new ConfigurationError(`The file that ${name} names cannot be read (${(error as { code: string }).code}).`);
    }
  }
  return files;
}

function readVersions({ text }: Settings): { minVersion?: string; maxVersion?: string } {
  const listed =
    text('tlsVersions')
      ?.toLowerCase()
      .split(/[\s,;]+/)
      .filter(Boolean) ?? [];
  const versions = VERSIONS.filter((version) => listed.includes(version.toLowerCase()));
  if (versions.length < new Set(listed).size) {
    throw new ConfigurationError(`The list of TLS versions may hold only ${VERSIONS.join(', ')}.`);
  }
  if (versions.length === 0) return {};
  // Those before 1.2 are unsafe, so they count only where no other is listed.
  return { minVersion: versions.find((version) => version >= 'TLSv1.2') ?? versions[0], maxVersion: versions.at(-1) };
}

/** Undefined if no setting asks for a mode. */
function readMode({ text, flag }: Settings, hasMaterial: boolean): string | undefined {
  const named = text('sslMode')?.toUpperCase().replace('-', '_');
  if (named !== undefined) {
    const mode = MARIADB_MODES.get(named) ?? named;
    if (!MODES.includes(mode)) throw new ConfigurationError(`sslMode must be one of ${MODES.join(', ')}.`);
    return mode;
  }
  const [uses, requires, verifies] = ['useSSL', 'requireSSL', 'verifyServerCertificate'].map(flag);
  if (uses === false && !hasMaterial) return 'DISABLED';
  if (hasMaterial) return verifies === false ? 'REQUIRED' : 'VERIFY_IDENTITY';
  if (verifies) return 'VERIFY_CA';
  if (requires) return 'REQUIRED';
  if (uses) return 'PREFERRED';
  // A Unix socket never leaves the machine.
  return flag('ssl') === false || text('socketPath') !== undefined ? 'DISABLED' : undefined;
}

export function readTlsOptions(settings: Settings): TlsOptions | undefined {
  const given = settings.value('ssl');
  const own = typeof given === 'object' ? given : undefined;
  const files = readFiles(settings);
  const asked = readMode(settings, Boolean(own ?? settings.flag('ssl')) || Object.keys(files).length > 0);
  const mode = asked ?? 'PREFERRED';
  if (mode === 'DISABLED') return undefined;
  const versions = readVersions(settings);
  return {
    ssl: {
      rejectUnauthorized: mode.startsWith('VERIFY'),
      verifyIdentity: mode === 'VERIFY_IDENTITY',
      ...versions,
      ...files,
      ...own,
    },
    isOptional: mode === 'PREFERRED',
    isUnasked: asked === undefined && versions.minVersion === undefined,
  };
}
