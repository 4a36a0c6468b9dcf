import { ConfigurationError, type DataSourceOptions, didYouMean, type ServerAddress } from '@tybatis/core';
import { type TlsChoice, tlsChoices } from './tls-choices.js';

/** Each is a data source property, and a URL parameter too. */
export const PROPERTIES = [
  'ssl',
  'sslmode',
  'sslrootcert',
  'sslcert',
  'sslkey',
  'sslpassword',
  'currentSchema',
  'ApplicationName',
  'application_name',
  'connectTimeout',
  'connect_timeout',
  'prepareThreshold',
  'options',
];

export interface Settings extends Omit<ServerAddress, 'parameters'> {
  readonly tls: readonly TlsChoice[];
  readonly schema: string | undefined;
  readonly applicationName: string | undefined;
  readonly options: string | undefined;
  /** In milliseconds; 0 for none. */
  readonly connectTimeout: number;
  readonly mayName: boolean;
}

/** Properties win over the URL's parameters. */
export function readSettings({ parameters, ...address }: ServerAddress, properties: DataSourceOptions): Settings {
  const unknown = Object.keys(parameters).find((name) => /ssl/i.test(name) && !PROPERTIES.includes(name));
  if (unknown) {
    throw new ConfigurationError(`The URL parameter '${unknown}' is not supported.${didYouMean(unknown, PROPERTIES)}`);
  }
  const text = (...names: string[]): string | undefined =>
    [...names.map((name) => properties[name]), ...names.map((name) => parameters[name])]
      .find((value) => value !== undefined)
      ?.toString();
  const number = (...names: string[]): number | undefined => {
    const value = text(...names);
    if (value === undefined) return undefined;
    if (/^(-1|\d{1,6}(\.\d+)?)$/.test(value)) return Number(value);
    throw new ConfigurationError(`The data source's ${names[0]} must be a number, 0 or more.`);
  };

  const host = parameters.host || address.host;
  const tls = tlsChoices(properties.ssl ?? parameters.ssl, text);
  return {
    ...address,
    host,
    port: number('port') ?? address.port,
    tls: host.startsWith('/') ? [false] : tls,
    schema: text('currentSchema') || undefined,
    applicationName: text('ApplicationName', 'application_name'),
    options: text('options') || undefined,
    connectTimeout: Math.max(0, number('connectTimeout', 'connect_timeout') ?? 10) * 1000,
    mayName: number('prepareThreshold') !== 0,
  };
}
