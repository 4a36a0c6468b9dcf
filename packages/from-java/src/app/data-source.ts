import type { Place } from '../java/model.js';
import type { Report } from '../report.js';
import { type Config, type Entry, relaxed } from './config.js';

export type Database = 'mysql' | 'pg' | 'sqlite';

/** Where the application's data is. It holds no secret. */
export interface DataSourceFacts {
  readonly database: Database | undefined;
  /** Undefined if no driver takes it, or if its secrets cannot be told from the rest. */
  readonly url: string | undefined;
  /** The word after `jdbc:`. */
  readonly vendor: string | undefined;
  readonly username: string | undefined;
  readonly hasPassword: boolean;
  /** The environment variables that the application itself reads. */
  readonly variables: Readonly<Record<'url' | 'username' | 'password', string | undefined>>;
  readonly place: Place;
}

const TOPIC = 'Data source';
const ROOT = 'spring.datasource';
const URL_KEY = /(?:^|\.)(?:jdbc[-_]?)?url$/i;
const DATABASES: Readonly<Record<string, Database>> = {
  mysql: 'mysql',
  mariadb: 'mysql',
  postgresql: 'pg',
  sqlite: 'sqlite',
};
/** The URL parameters that our drivers read and that hold no secret. No other is copied. */
const KEPT = new Set(
  `servertimezone connectiontimezone zerodatetimebehavior usessl requiressl verifyservercertificate ssl sslmode
  sslrootcert serversslcert tlsversions enabledtlsprotocols channelbinding allowpublickeyretrieval connecttimeout
  currentschema applicationname dateclass dateprecision busytimeout journalmode foreignkeys mode`.split(/\s+/),
);
const SERVER =
  /^(\w+:\/\/)(?:([^/?@:]*)(:[^/?]*)?@)?((?:[\w.-]+|\[[\da-f:]+\])(?::(?:\d+|__\d+__))?(?:\/[\w$%.-]*)?)$/i;

export const variableFor = (name: string): string => name.replace(/[^A-Za-z0-9]+/g, '_').toUpperCase();

function withoutSecrets(written: string): { url: string; user?: string; hasPassword: boolean } | undefined {
  const [address = '', ...rest] = written.replace(/^jdbc:(?:(?:p6spy|log4jdbc|log4):)?/i, '').split('?');
  const parameters = rest.join('?').split('&').filter(Boolean);
  const nameOf = (parameter: string): string => relaxed(parameter.split('=')[0] ?? '').trim();
  if (parameters.some((each) => nameOf(each).includes('@'))) return undefined;
  const kept = parameters.filter((each) => KEPT.has(nameOf(each)) && /^[^=]+=[\w%+/:., -]*$/.test(each));
  const query = kept.length > 0 ? `?${kept.map((each) => each.trim()).join('&')}` : '';
  if (/^sqlite:[^;=@]*$/i.test(address)) return { url: `jdbc:${address}${query}`, hasPassword: false };
  const [, scheme, user, password, place] = SERVER.exec(address) ?? [];
  if (!scheme) return undefined;
  return {
    url: `jdbc:${scheme}${place}${query}`,
    user: user ?? parameters.find((each) => nameOf(each) === 'user')?.split('=')[1],
    hasPassword: password !== undefined || parameters.some((each) => nameOf(each) === 'password'),
  };
}

/** `url`, `username` and `password` are as written, with their placeholders. */
export function dataSourceOf(
  config: Config,
  { url, username = '', password = '' }: { url: Entry; username?: string; password?: string },
  report: Report,
): DataSourceFacts {
  const marks: string[] = [];
  const names: string[] = [];
  const marked = (text: string): string =>
    config.resolve(text, (name, fallback) => {
      names.push(variableFor(name));
      return `__${marks.push(`\${${variableFor(name)}${fallback === undefined ? '' : `:${fallback}`}}`) - 1}__`;
    });
  const variableOf = (text: string): string | undefined => (/^__\d+__$/.test(marked(text)) ? names.at(-1) : undefined);

  const plain = config.resolve(url.value).trim();
  const vendor = /^jdbc:(?:(?:p6spy|log4jdbc|log4):)?(\w+):/i.exec(plain)?.[1]?.toLowerCase();
  const database = vendor && Object.hasOwn(DATABASES, vendor) ? DATABASES[vendor] : undefined;
  // A placeholder stays, to be read from the environment, unless its default holds more than one plain part of the URL.
  const withMarks = withoutSecrets(marked(url.value).trim());
  const used = [...(withMarks?.url.matchAll(/__(\d+)__/g) ?? [])].map(([, i]) => marks[Number(i)] ?? '');
  const keepsMarks = withMarks && used.every((mark) => /^\$\{\w+(?::[\w./%+-]*(?::\d+)?)?\}$/.test(mark));
  const clean = database && (keepsMarks ? withMarks : withoutSecrets(plain));
  const user = config.resolve(username).trim() || clean?.user;
  const variables = { url: variableOf(url.value), username: variableOf(username), password: variableOf(password) };
  const hasPassword = config.resolve(password).trim() !== '' || clean?.hasPassword === true;

  const say = (severity: 'todo' | 'note', message: string) => report.add(severity, TOPIC, url.place, message);
  if (vendor && !database) say('todo', `There is no driver for ${vendor}. Give open() a url, or set DB_URL.`);
  else if (!clean)
    say('todo', 'The URL was not copied: it is not one plain address. Give open() a url, or set DB_URL.');
  else if (clean.url.split('&').length < plain.split('&').length)
    say('note', 'The URL was copied with only those parameters that have a meaning here and hold no secret.');
  if (hasPassword)
    say('todo', `The password was not copied. Set ${variables.password ?? 'DB_PASSWORD'}, or give it to open().`);
  if (clean && !/timezone=/i.test(clean.url))
    say('note', "Timestamps without a zone are in UTC, not in the JVM's zone. See open({ dataSource: { timeZone } }).");
  return {
    database,
    vendor,
    url: clean?.url.replace(/__(\d+)__/g, (all, i) => (keepsMarks ? (marks[Number(i)] ?? all) : all)),
    username: user && !/\$\{|^@|^ENC\(|^__\d+__$/.test(user) ? user : undefined,
    hasPassword,
    variables,
    place: url.place,
  };
}

/** The keys of an application's URLs, the main one first. */
export function urlKeysOf(config: Config): string[] {
  const primary = config.get(`${ROOT}.dynamic.primary`)?.value ?? 'master';
  const wanted = [`dynamic.datasource.${primary}`, 'druid.master', 'druid', 'hikari', '', 'master', 'primary'];
  const rankOf = (key: string): number => {
    const rank = wanted.map(relaxed).indexOf(relaxed(key.replace(URL_KEY, '')));
    return rank >= 0 ? rank : wanted.length + Number(!/master|primary|main|write|default/i.test(key));
  };
  const isAddress = ({ key, value }: Entry): boolean => URL_KEY.test(key) && /^(?:jdbc:|\$\{|@|ENC\()/i.test(value);
  const own = config.under(ROOT).filter(isAddress);
  const keys = own.sort((a, b) => rankOf(a.key) - rankOf(b.key)).map(({ key }) => `${ROOT}.${key}`);
  const others = ['spring.shardingsphere.datasource', 'datasource', 'jdbc'].flatMap((prefix) =>
    config.under(prefix).flatMap((entry) => (isAddress(entry) ? `${prefix}.${entry.key}` : [])),
  );
  return [...keys, ...others];
}

export function readBootDataSource(config: Config, report: Report): DataSourceFacts | undefined {
  const [main, ...others] = urlKeysOf(config);
  if (!main) return undefined;
  for (const key of others) {
    const message = `${key} is another data source. Every mapper uses ${main}; call open({ url }) again for this one.`;
    report.add('todo', TOPIC, (config.raw(key) as Entry).place, message);
  }
  const prefix = main.replace(URL_KEY, '');
  const login = (name: string) =>
    config.raw(`${prefix}.${name}`, `${ROOT}.druid.${name}`, `${ROOT}.hikari.${name}`, `${ROOT}.${name}`)?.value;
  const url = config.raw(main) as Entry;
  return dataSourceOf(config, { url, username: login('username'), password: login('password') }, report);
}
