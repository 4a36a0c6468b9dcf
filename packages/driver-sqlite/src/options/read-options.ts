import { ConfigurationError, type DataSourceOptions, didYouMean, TimeZone } from '@tybatis/core';
import type { DateFormat } from '../statements/bind-value.js';
import { parseUrl } from './parse-url.js';

export interface SqliteOptions {
  /** Undefined for a database in memory. */
  readonly path: string | undefined;
  readonly timeZone: TimeZone;
  readonly dates: DateFormat;
  readonly journalMode: string | undefined;
  /** In milliseconds. */
  readonly busyTimeout: number;
  readonly foreignKeys: boolean;
  readonly readOnly: boolean;
}

const WITHOUT_MEANING = [
  'pooled',
  'username',
  'password',
  'poolMaximumActiveConnections',
  'poolMaximumIdleConnections',
  'poolMaximumLifetime',
  'poolMaximumCheckoutTime',
  'poolMaximumLocalBadConnectionTolerance',
  'poolPingQuery',
  'poolPingEnabled',
  'poolPingConnectionsNotUsedFor',
];
const NAMES = [
  'url',
  'timeZone',
  'dateClass',
  'datePrecision',
  'journalMode',
  'busyTimeout',
  'poolTimeToWait',
  'foreignKeys',
  'readOnly',
  ...WITHOUT_MEANING,
];
const JOURNAL_MODES = ['WAL', 'DELETE', 'TRUNCATE', 'PERSIST', 'MEMORY'];
const LONGEST_TIMER = 2 ** 31 - 1;

type Properties = Readonly<Record<string, unknown>>;

export function readOptions(given: DataSourceOptions): SqliteOptions {
  const { path, options: fromUrl } = parseUrl(given.url);
  const defined = Object.entries(given).filter(([, value]) => value !== undefined);
  const properties: Properties = { ...fromUrl, ...Object.fromEntries(defined) };
  const unknown = Object.keys(properties).find((name) => !NAMES.includes(name));
  if (unknown !== undefined) {
    throw new ConfigurationError(`An SQLite data source has no property '${unknown}'.${didYouMean(unknown, NAMES)}`);
  }

  const readOnly = readBoolean(properties, 'readOnly') ?? false;
  if (readOnly && path === undefined) {
    throw new ConfigurationError("An SQLite database in memory starts empty, so it cannot be 'readOnly'.");
  }
  const timeZone = new TimeZone(properties.timeZone === undefined ? undefined : String(properties.timeZone));
  return {
    path,
    timeZone,
    dates: readDateFormat(properties, timeZone),
    journalMode: readJournalMode(properties.journalMode),
    busyTimeout: readMilliseconds(properties, 'busyTimeout') ?? readMilliseconds(properties, 'poolTimeToWait') ?? 5000,
    foreignKeys: readBoolean(properties, 'foreignKeys') ?? true,
    readOnly,
  };
}

function readBoolean(properties: Properties, name: string): boolean | undefined {
  if (properties[name] === undefined) return undefined;
  const text = String(properties[name]);
  if (/^(?:true|on|1)$/i.test(text)) return true;
  if (/^(?:false|off|0)$/i.test(text)) return false;
  throw invalid(name, text, 'true or false');
}

function readMilliseconds(properties: Properties, name: string): number | undefined {
  if (properties[name] === undefined) return undefined;
  const text = String(properties[name]);
  if (/^\d+$/.test(text) && Number(text) <= LONGEST_TIMER) return Number(text);
  throw invalid(name, text, `a whole number of milliseconds, up to ${LONGEST_TIMER}`);
}

/** These two options are those of Java's sqlite-jdbc. */
function readDateFormat(
  { dateClass = 'TEXT', datePrecision = 'MILLISECONDS' }: Properties,
  zone: TimeZone,
): DateFormat {
  if (!/^MILLISECONDS$/i.test(String(datePrecision)))
    throw invalid('datePrecision', String(datePrecision), 'MILLISECONDS');
  if (/^TEXT$/i.test(String(dateClass))) return zone;
  if (/^INTEGER$/i.test(String(dateClass))) return { format: (date) => BigInt(date.getTime()) };
  throw invalid('dateClass', String(dateClass), 'TEXT or INTEGER');
}

function readJournalMode(value: unknown): string | undefined {
  if (value === undefined) return undefined;
  const mode = String(value).toUpperCase();
  if (JOURNAL_MODES.includes(mode)) return mode;
  throw invalid('journalMode', String(value), `one of ${JOURNAL_MODES.join(', ')}`);
}

function invalid(name: string, text: string, expected: string): ConfigurationError {
  return new ConfigurationError(`The SQLite property '${name}' must be ${expected}, not '${text}'.`);
}
