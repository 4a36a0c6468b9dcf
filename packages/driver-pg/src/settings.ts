import { ConfigurationError, type DataSourceOptions, type ServerAddress } from '@tybatis/core';
import { type TlsChoice, tlsChoices } from './tls-choices.js';
import { checkUrlParameters } from './url-parameters.js';

export interface Settings extends Omit<ServerAddress, 'parameters'> {
  readonly tls: readonly TlsChoice[];
  readonly bindsChannel: boolean;
  readonly schema: string | undefined;
  readonly applicationName: string | undefined;
  readonly options: string | undefined;
  /** In milliseconds; 0 for none. */
  readonly connectTimeout: number;
  readonly mayName: boolean;
}

/** Properties win over the URL's parameters. */
export function readSettings({ parameters, ...address }: ServerAddress, properties: DataSourceOptions): Settings {
  checkUrlParameters(parameters);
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
  const choices = tlsChoices(properties.ssl ?? parameters.ssl, text);
  const binding = text('channel_binding', 'channelBinding') || 'prefer';
  if (!['disable', 'prefer', 'require'].includes(binding)) {
    throw new ConfigurationError('channel_binding must be one of disable, prefer, require.');
  }
  const bindsChannel = binding === 'require';
  const tls = (host.startsWith('/') ? [false as const] : choices).filter((choice) => choice || !bindsChannel);
  if (tls.length === 0) throw new ConfigurationError('channel_binding=require needs TLS, which this connection lacks.');
  return {
    ...address,
    host,
    port: number('port') ?? address.port,
    tls,
    bindsChannel,
    schema: text('currentSchema') || undefined,
    applicationName: text('ApplicationName', 'application_name'),
    options: text('options') || undefined,
    connectTimeout: Math.max(0, number('connectTimeout', 'connect_timeout') ?? 10) * 1000,
    mayName: number('prepareThreshold') !== 0,
  };
}
