import { ConfigurationError, type DataSourceOptions, type ServerAddress } from '@tybatis/core';
import { readTlsOptions, TLS_PROPERTIES, type TlsOptions } from './tls-options.js';
import { sortParameters } from './url-parameters.js';

const ZERO_DATES = ['CONVERTTONULL', 'EXCEPTION', 'ROUND'] as const;
export type ZeroDates = (typeof ZERO_DATES)[number];

export type UpsertCount = 'ROWS' | 'JDBC';

export interface MysqlOptions {
  readonly serverTimezone: string | undefined;
  readonly zeroDates: ZeroDates;
  readonly upsertCount: UpsertCount;
  readonly ignoreSpace: boolean;
  readonly socketPath: string | undefined;
  /** In milliseconds; 0 for none. */
  readonly connectTimeout: number;
  readonly allowPublicKeyRetrieval: boolean | undefined;
  readonly tls: TlsOptions | undefined;
}

export const PROPERTIES = [
  ...TLS_PROPERTIES,
  'serverTimezone',
  'connectionTimeZone',
  'zeroDateTimeBehavior',
  'upsertCount',
  'ignoreSpace',
  'socketPath',
  'connectTimeout',
  'allowPublicKeyRetrieval',
];

function readZone(name: string | undefined): string | undefined {
  if (name?.toUpperCase() === 'LOCAL') return new Intl.DateTimeFormat().resolvedOptions().timeZone;
  // A plus that was not percent-encoded arrives as a space.
  return name?.toUpperCase() === 'SERVER' ? undefined : name?.replace(/^(GMT|UTC)? (?=\d)/, '$1+');
}

/** A data source property wins over the URL parameter of its name. */
export function readMysqlOptions(properties: DataSourceOptions, address: ServerAddress | undefined): MysqlOptions {
  const { known, demands } = sortParameters(address?.parameters ?? {}, PROPERTIES);
  const value = (name: string): unknown => properties[name] ?? known.get(name);
  const text = (name: string): string | undefined => (value(name) === undefined ? undefined : String(value(name)));
  const flag = (name: string): boolean | undefined => {
    const word = text(name)?.toLowerCase();
    if (word === undefined) return undefined;
    if (/^(true|false|yes|no)$/.test(word)) return word === 'true' || word === 'yes';
    throw new ConfigurationError(`The data source's ${name} must be true or false.`);
  };

  const behavior = text('zeroDateTimeBehavior')?.replaceAll('_', '').toUpperCase() ?? 'CONVERTTONULL';
  const zeroDates = ZERO_DATES.find((each) => each === behavior);
  if (!zeroDates) throw new ConfigurationError('zeroDateTimeBehavior must be CONVERT_TO_NULL, EXCEPTION or ROUND.');
  const upsertCount = text('upsertCount')?.toUpperCase() ?? 'ROWS';
  if (upsertCount !== 'ROWS' && upsertCount !== 'JDBC')
    throw new ConfigurationError('upsertCount must be ROWS or JDBC.');
  const connectTimeout = text('connectTimeout') ?? '10000';
  if (!/^\d{1,9}$/.test(connectTimeout)) throw new ConfigurationError('connectTimeout must be whole milliseconds.');

  const tls = readTlsOptions({ value, text, flag });
  // With TLS turned off, Java too ignores what is said of it.
  const isOff = !tls && (text('sslMode') !== undefined || flag('useSSL') === false);
  if (demands.length > 0 && !isOff) {
    throw new ConfigurationError(
      `The URL parameter '${demands[0]}' asks for protection that Tybatis cannot give in that way. ` +
        'Use sslMode, with PEM files in sslCa, sslCert and sslKey, or give ssl in code.',
    );
  }

  return {
    serverTimezone: readZone(text('connectionTimeZone') ?? text('serverTimezone')),
    zeroDates,
    upsertCount,
    ignoreSpace: flag('ignoreSpace') ?? true,
    socketPath: text('socketPath'),
    connectTimeout: Number(connectTimeout),
    allowPublicKeyRetrieval: flag('allowPublicKeyRetrieval'),
    tls,
  };
}
