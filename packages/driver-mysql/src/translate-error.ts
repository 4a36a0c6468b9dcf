import {
  CheckViolationError,
  ConnectionError,
  DatabaseError,
  DeadlockError,
  ForeignKeyViolationError,
  NotNullViolationError,
  SerializationError,
  TimeoutError,
  toJson,
  UniqueViolationError,
} from '@tybatis/core';
import type { ClientError } from './client.js';

const CLASSES: [typeof DatabaseError, number[]][] = [
  [UniqueViolationError, [1022, 1062, 1169, 1586, 1859]],
  [ForeignKeyViolationError, [1216, 1217, 1451, 1452]],
  [NotNullViolationError, [1048, 1263, 1364]],
  [CheckViolationError, [3819, 4025]],
  [DeadlockError, [1213]],
  [SerializationError, [1020]],
  [TimeoutError, [1205, 1969, 3024, 3572]],
];

/** Errors that quote names and the statement's own text, and never a value. */
const NAMES_ONLY = new Set([
  1005, 1020, 1044, 1045, 1048, 1049, 1050, 1051, 1052, 1054, 1055, 1056, 1060, 1061, 1064, 1066, 1072, 1091, 1093,
  1109, 1110, 1136, 1140, 1142, 1143, 1146, 1176, 1193, 1205, 1213, 1235, 1263, 1264, 1265, 1267, 1288, 1290, 1304,
  1305, 1318, 1364, 1370, 1406, 1414, 1451, 1452, 1461, 1582, 1630, 3065, 3819, 4025,
]);
const SIGNALLED = [1643, 1644];
const NAMES_AT_END = / for (?:key '[^']*'|column [^ ]+ at row \d+|function \w+)$/;

function valueTexts(values: readonly unknown[]): string[] {
  const texts = values.flatMap((value) => {
    if (value === null || value === undefined || typeof value === 'boolean') return [];
    if (value instanceof Date) return [];
    if (value instanceof Uint8Array) return Buffer.from(value.subarray(0, 512)).toString();
    return typeof value === 'object' ? toJson(value) : String(value);
  });
  return [...new Set(texts)].filter(Boolean).sort((a, b) => b.length - a.length);
}

/** The server cuts a long value short, so one that starts with the right 16 characters is hidden to the end. */
function hideValues(message: string, values: readonly unknown[]): string {
  let hidden = message.replace(/\d{4}-\d\d-\d\d[ \d:.]*\d/g, '…');
  for (const text of valueTexts(values)) {
    if (text.length >= 4) hidden = hidden.replaceAll(text, '…');
    else hidden = hidden.replace(/\w+|\W/g, (word) => (word === text && word.trim() ? '…' : word));
    const start = text.length > 16 ? hidden.indexOf(text.slice(0, 16)) : -1;
    if (start !== -1) hidden = `${hidden.slice(0, start)}…`;
  }
  return hidden;
}

/** A value may hold quotes of its own, so all from the first quote to the last goes, but for names at the end. */
function safeMessage({ errno = 0, message, mayQuoteValues }: ClientError, values: readonly unknown[]): string {
  if (NAMES_ONLY.has(errno) && !mayQuoteValues) return message;
  if (SIGNALLED.includes(errno)) return hideValues(message, values);
  const names = NAMES_AT_END.exec(message)?.[0] ?? '';
  const text = message.slice(0, message.length - names.length);
  const opening = /(?<!\w)['"]/.exec(text);
  if (!opening) return hideValues(text, values) + names;
  return `${hideValues(text.slice(0, opening.index), values)}'…'${names}`;
}

function constraintOf({ message }: ClientError, type: typeof DatabaseError): string | undefined {
  // MySQL puts the table's name before the key's.
  if (type === UniqueViolationError) return / for key '(?:[^'.]*\.)?([^']*)'$/.exec(message)?.[1];
  if (type !== ForeignKeyViolationError && type !== CheckViolationError) return undefined;
  return /constraint [`'"]([^`'"]+)/i.exec(message)?.[1];
}

export function translateError(cause: ClientError, values: readonly unknown[]): DatabaseError {
  const { errno = 0 } = cause;
  // The two servers give different meanings to 4025.
  const isOther = errno === 4025 && cause.sqlState !== '23000';
  const type = (isOther ? undefined : CLASSES.find(([, numbers]) => numbers.includes(errno))?.[0]) ?? DatabaseError;
  // mysql2 names errors as MySQL does, which is wrong for MariaDB's own numbers.
  const code = errno < 1900 ? String(cause.code ?? errno) : String(errno);
  return new type(safeMessage(cause, values), { cause, code, constraint: constraintOf(cause, type) });
}

export function connectionLost(cause: ClientError, mayHaveCommitted: boolean): ConnectionError {
  const code = cause.code === undefined ? undefined : String(cause.code);
  return new ConnectionError(`The connection was lost (${cause.message.replace(/\.$/, '')}).`, {
    cause,
    code,
    mayHaveCommitted,
  });
}
