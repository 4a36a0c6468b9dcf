import type { EventEmitter } from 'node:events';
import { createRequire } from 'node:module';
import type { Duplex } from 'node:stream';
import { ConfigurationError } from '@tybatis/core';
import mysql from 'mysql2';
import { type Client, type Field, type NumberTypes, type Prepared, readOptions } from './client.js';
import { type Packet, RowDecoder } from './row-decoder.js';

// All that the driver takes from mysql2 beyond its documented API. Each part is checked for, or can be done without.

interface Internals {
  config: Record<string, unknown>;
  clientEncoding: string;
  readonly stream?: Duplex;
  readonly serverStatus: number;
  readonly serverCapabilityFlags?: number;
}

interface Pipeline {
  _canPipeline: () => boolean;
  _acceptsPipelinedCommands: () => boolean;
  _fillPipeline(): void;
}

const OFFERS_TLS = 0x800;
/** No column's name can hold it. */
const MARK = '\0';

const inside = (client: Client): Internals => client as unknown as Internals;

function copyOf(config: Internals['config']): Internals['config'] {
  return Object.assign(Object.create(Object.getPrototypeOf(config)), config);
}

function unfit(lack: string): ConfigurationError {
  return new ConfigurationError(
    `This mysql2 ${lack}. Tybatis needs mysql2 3.27 or a later 3.x: make your pool with that, or give a url in its place.`,
  );
}

export function checkClient(client: Client): void {
  const { config, serverStatus } = inside(client);
  if (typeof serverStatus !== 'number' || !config) throw unfit('does not tell whether a transaction is open');
}

export function parameterCount(prepared: Prepared): number {
  const count = (prepared as { parameterCount?: number }).parameterCount;
  if (count === undefined) throw unfit("does not count a statement's parameters");
  return count;
}

/** The flags of the last answer that was not an error. */
export function serverStatus(client: Client): number {
  return inside(client).serverStatus;
}

/** What tells of the server's hanging up. The client's own 'end' does not come under TLS. */
export function endEmitter(client: Client): EventEmitter {
  return inside(client).stream ?? client;
}

/** The client's own `destroy` waits for the server to close its side. */
export function cut(client: Client): void {
  client.destroy();
  inside(client).stream?.destroy();
}

export function hasBegunTls(client: Client): boolean {
  return 'encrypted' in (inside(client).stream ?? {});
}

/** To be called before the server's greeting. */
export function tuneTls(client: Client, host: unknown, isOptional: boolean): void {
  const internals = inside(client);
  // mysql2 gives TLS no host name for an IP address, and Node would then check the certificate against localhost.
  if (internals.stream) Object.assign(internals.stream, { _host: host });
  const ssl = internals.config?.ssl;
  if (!ssl || !isOptional) return;
  // mysql2 would hang up on a server without TLS, which counts that against the host (max_connect_errors).
  const get = (): unknown => ((internals.serverCapabilityFlags || OFFERS_TLS) & OFFERS_TLS ? ssl : false);
  Object.defineProperty(internals.config, 'ssl', { get });
  // The getter makes V8 slow at reading any of the options, and mysql2 reads them all for each statement.
  client.once('connect', () => {
    internals.config = copyOf(internals.config);
  });
}

/** Options given with a call cannot switch off a pool's typeCast or queryFormat, so the connection gets a copy. */
export function takeOver(client: Client): { config: Record<string, unknown>; restore(): void } {
  const internals = inside(client);
  const { config, clientEncoding } = internals;
  internals.config = Object.assign(copyOf(config), readOptions());
  internals.clientEncoding = 'utf8';
  return { config, restore: () => void Object.assign(internals, { config, clientEncoding }) };
}

export function canSendTogether(client: Client): boolean {
  const { config, stream } = inside(client);
  const { _canPipeline, _acceptsPipelinedCommands, _fillPipeline } = client as unknown as Pipeline;
  const needed = [_canPipeline, _acceptsPipelinedCommands, _fillPipeline, stream?.cork];
  // A compressed answer is numbered after the last packet sent, whichever command that was.
  return !config.compress && needed.every((each) => typeof each === 'function');
}

const always = (): boolean => true;

/** Writes at once all the commands that `queue` adds, also in a transaction, where mysql2 itself would not. */
export function sendTogether(client: Client, queue: () => void): void {
  const { config, stream } = inside(client);
  const pipeline = client as unknown as Pipeline;
  const { _canPipeline, _acceptsPipelinedCommands } = pipeline;
  const { pipelining } = config;
  stream?.cork();
  try {
    queue();
    config.pipelining = Number.MAX_SAFE_INTEGER;
    pipeline._canPipeline = pipeline._acceptsPipelinedCommands = always;
    pipeline._fillPipeline();
  } finally {
    config.pipelining = pipelining;
    Object.assign(pipeline, { _canPipeline, _acceptsPipelinedCommands });
    stream?.uncork();
  }
}

/** mysql2 drops the connection at a name such as `__proto__`, even for rows that are arrays, so it is shown another. */
function markNames(fields: { name: string }[] | undefined): void {
  if (fields) for (const field of fields) if (field.name.startsWith('__')) field.name += MARK;
}

export function guardNames(command: EventEmitter): EventEmitter {
  // A tracer's wrapper may give something else back.
  command?.on?.('fields', markNames);
  return command;
}

interface Execution {
  buildParserFromFields?(fields: readonly Field[], connection: Reader): unknown;
}

interface Reader {
  readonly packetParser?: { readonly _reusablePacket?: Packet };
}

const PACKET_METHODS = [
  ...['8', '16', '32', '64'].flatMap((bits) => [`readInt${bits}`, `readSInt${bits}`]),
  ...['readDouble', 'readLengthCodedString', 'readDateTimeString', 'ensureWithinPacket'],
] as (keyof Packet)[];
const fitPackets = new WeakMap<Reader, boolean>();

function hasFitPackets(connection: Reader): boolean {
  let isFit = fitPackets.get(connection);
  if (isFit === undefined) {
    const packet = connection.packetParser?._reusablePacket;
    isFit = typeof packet?.offset === 'number' && PACKET_METHODS.every((name) => typeof packet[name] === 'function');
    fitPackets.set(connection, isFit);
  }
  return isFit;
}

function chooseParser(this: Execution, fields: readonly Field[], connection: Reader): unknown {
  if (hasFitPackets(connection) && RowDecoder.takes(fields)) return RowDecoder;
  return (Object.getPrototypeOf(this) as Execution).buildParserFromFields?.call(this, fields, connection);
}

/** Has `RowDecoder` read a prepared statement's rows, where it can. Not for cursors, whose rows change while more are read. */
export function decodeFast(command: EventEmitter): EventEmitter {
  const execution = command as Execution | undefined;
  if (execution?.buildParserFromFields) execution.buildParserFromFields = chooseParser;
  return command;
}

export function columnName({ name }: Field): string {
  return name.endsWith(MARK) ? name.slice(0, -1) : name;
}

const typesByClass = new WeakMap<object, NumberTypes>();

function typesOfCopy(client: Client): NumberTypes | undefined {
  if (client instanceof (mysql as unknown as { Connection: new () => object }).Connection) return mysql.TypedParameter;
  try {
    for (const [path, loaded] of Object.entries(createRequire(process.execPath).cache)) {
      if (path.endsWith('pool_connection.js') && typeof loaded?.exports === 'function') {
        if (client instanceof loaded.exports) return createRequire(path)('../index.js').TypedParameter;
      }
    }
  } catch {
    // A copy that is laid out otherwise counts as one that was not found.
  }
  return undefined;
}

/** A copy of mysql2 knows only its own typed values, and would send another's as JSON. */
export function numberTypes(client: Client): NumberTypes {
  const refuse = (): never => {
    throw unfit("is another copy than the driver's, and its way to bind exact numbers cannot be found");
  };
  const types = typesByClass.get(client.constructor) ??
    typesOfCopy(client) ?? { BIGINT: Object.assign(() => refuse(), { unsigned: refuse }), NEWDECIMAL: refuse };
  typesByClass.set(client.constructor, types);
  return types;
}
