import { ConfigurationError, didYouMean } from '@tybatis/core';

/** Each is a data source property, and a URL parameter too. */
export const PROPERTIES = [
  'ssl',
  'sslmode',
  'sslrootcert',
  'sslcert',
  'sslkey',
  'sslpassword',
  'ssl_min_protocol_version',
  'ssl_max_protocol_version',
  'channel_binding',
  'channelBinding',
  'currentSchema',
  'ApplicationName',
  'application_name',
  'connectTimeout',
  'connect_timeout',
  'prepareThreshold',
  'options',
];

const NEVER = /^$/;
const OFF = /^(false|no|0|)$/i;
const ANY = /^/;

/** Other clients' parameters that bear on protection, in lower case, each with the values that demand none. */
const HARMLESS_VALUES = new Map(
  Object.entries({
    // libpq
    gssencmode: /^(disable|allow|prefer|)$/i,
    require_auth: NEVER,
    requirepeer: NEVER,
    requiressl: OFF,
    sslcertmode: /^(allow|)$/,
    sslcompression: ANY,
    sslcrl: NEVER,
    sslcrldir: NEVER,
    sslkeylogfile: ANY,
    sslnegotiation: /^(postgres|)$/,
    sslsni: /^(1|)$/,
    // The JDBC driver
    authenticationpluginclassname: NEVER,
    requireauth: NEVER,
    socketfactory: NEVER,
    sslfactory: /^(org\.postgresql\.ssl\.((jdbc4\.)?LibPQFactory|NonValidatingFactory)|)$/,
    sslfactoryarg: NEVER,
    sslhostnameverifier: NEVER,
    sslpasswordcallback: NEVER,
    sslresponsetimeout: ANY,
    // Prisma and pg
    sslaccept: /^accept_invalid_certs$/,
    sslidentity: NEVER,
    uselibpqcompat: ANY,
    // MySQL's, which are often left in a URL
    usessl: OFF,
    verifyservercertificate: OFF,
    'ssl-mode': /^(disabled|preferred)$/i,
    sslca: NEVER,
    'ssl-ca': NEVER,
    serversslcert: NEVER,
    trustcertificatekeystoreurl: NEVER,
    clientcertificatekeystoreurl: NEVER,
  }),
);

/** A slip in one of these names would silently leave a connection unprotected. */
const PROTECTIVE = ['ssl', 'sslmode', 'sslrootcert', 'sslcert', 'sslkey', 'channel_binding', 'channelBinding'];

/** Refuses a parameter that demands protection which the driver does not give. */
export function checkUrlParameters(parameters: Readonly<Record<string, string>>): void {
  for (const [name, value] of Object.entries(parameters)) {
    if (PROPERTIES.includes(name)) continue;
    const lower = name.toLowerCase();
    const harmless = HARMLESS_VALUES.get(lower);
    if (harmless?.test(value)) continue;
    const hint = harmless
      ? ' It asks for protection that this driver cannot give. Use sslmode, sslrootcert or channel_binding.'
      : didYouMean(
          name,
          PROTECTIVE.filter((known) => known.startsWith(lower.slice(0, 3))),
        );
    if (hint) throw new ConfigurationError(`The URL parameter '${name}' is not supported.${hint}`);
  }
}
