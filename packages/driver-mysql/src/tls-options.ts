import { readFileSync } from 'node:fs';
import { ConfigurationError } from '@tybatis/core';

export interface TlsOptions {
  /** For mysql2. */
  readonly ssl: Record<string, unknown>;
  /** A server that offers no TLS is used without it. */
  readonly isOptional: boolean;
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
  ...Object.keys(FILES),
];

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

function readMode({ text, flag }: Settings, hasMaterial: boolean): string {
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
  return uses ? 'PREFERRED' : 'DISABLED';
}

export function readTlsOptions(settings: Settings): TlsOptions | undefined {
  const given = settings.value('ssl');
  const own = typeof given === 'object' ? given : undefined;
  const files = readFiles(settings);
  const mode = readMode(settings, Boolean(own ?? settings.flag('ssl')) || Object.keys(files).length > 0);
  if (mode === 'DISABLED') return undefined;
  return {
    ssl: {
      rejectUnauthorized: mode.startsWith('VERIFY'),
      verifyIdentity: mode === 'VERIFY_IDENTITY',
      ...files,
      ...own,
    },
    isOptional: mode === 'PREFERRED',
  };
}
