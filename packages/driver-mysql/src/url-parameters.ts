import { ConfigurationError, didYouMean } from '@tybatis/core';
import { TLS_PROPERTIES } from './tls-options.js';

const ALIASES = { enabledTLSProtocols: 'tlsVersions', enabledSslProtocolSuites: 'tlsVersions' };

/** Other clients' parameters that ask for protection which Tybatis cannot give, with the values that ask for none. */
const DEMANDS: Record<string, readonly string[]> = {
  // Java's key stores and security providers.
  trustCertificateKeyStoreUrl: [],
  clientCertificateKeyStoreUrl: [],
  trustStore: [],
  keyStore: [],
  keyStoreProvider: [],
  keyManagerFactoryProvider: [],
  trustManagerFactoryProvider: [],
  sslContextProvider: [],
  tlsSocketType: [],
  fipsCompliantJsse: ['false'],
  fallbackToSystemTrustStore: ['true'],
  // Ciphers, under names that Node does not know.
  enabledSSLCipherSuites: [],
  tlsCiphersuites: [],
  sslCipher: [],
  // Checks of the server's certificate.
  trustServerCertificate: ['true'],
  disableSslHostnameVerification: ['true'],
  sslAccept: ['accept_invalid_certs'],
  sslVerifyCert: ['false'],
  sslVerifyIdentity: ['false'],
  sslVerifyServerCert: ['false'],
  sslRootCert: [],
  sslCaPath: [],
  sslCrl: [],
  sslCrlPath: [],
  sslIdentity: [],
  tls: ['false', 'preferred'],
};

/** These only qualify one of the above, or ask for nothing. */
const HARMLESS = [
  ...['trustCertificateKeyStore', 'clientCertificateKeyStore', 'trustStore', 'keyStore'].flatMap((store) => [
    `${store}Type`,
    `${store}Password`,
  ]),
  'keyPassword',
  'sslPassword',
  'fallbackToSystemKeyStore',
];

const keyOf = (name: string): string => name.replace(/[-_]/g, '').toLowerCase();
const among = (names: readonly string[], name: string): string | undefined =>
  names.find((each) => keyOf(each) === keyOf(name));

/** Sorts a URL's parameters into those that are `known`, by their proper names, and `demands` that cannot be met. */
export function sortParameters(
  parameters: Readonly<Record<string, string>>,
  properties: readonly string[],
): { known: Map<string, string>; demands: string[] } {
  const known = new Map<string, string>();
  const demands: string[] = [];
  for (const [name, value] of Object.entries(parameters)) {
    const property = among(properties, name) ?? Object.entries(ALIASES).find(([alias]) => among([alias], name))?.[1];
    const demand = among(Object.keys(DEMANDS), name);
    if (property) known.set(property, value);
    else if (demand) {
      if (value !== '' && !DEMANDS[demand]?.includes(value.toLowerCase())) demands.push(name);
    } else if (!among(HARMLESS, name)) {
      // Ignoring a misspelt one would leave a connection less protected than its owner believes.
      const hint = name.length > 4 && didYouMean(name, TLS_PROPERTIES);
      if (hint) throw new ConfigurationError(`The URL parameter '${name}' is not supported.${hint}`);
    }
  }
  return { known, demands };
}
