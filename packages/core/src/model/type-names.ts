/** The values that Tybatis converts by itself. */
export type ValueKind =
  | 'string'
  | 'int'
  | 'long'
  | 'double'
  | 'number'
  | 'bigint'
  | 'decimal'
  | 'boolean'
  | 'timestamp'
  | 'date'
  | 'time'
  | 'bytes'
  | 'json'
  | 'array'
  | 'any';

export type BuiltInKind = ValueKind | 'map' | 'list' | 'set' | 'object';

const NAMES: Record<Exclude<BuiltInKind, 'object'>, string> = {
  string: 'string char character charsequence uuid yearmonth url uri clob nclob reader sqlxml stringbuilder',
  int: 'int integer short byte year month atomicinteger',
  long: 'long atomiclong',
  double: 'double float',
  number: 'number',
  bigint: 'bigint biginteger',
  decimal: 'decimal bigdecimal',
  boolean: 'boolean',
  timestamp: 'date timestamp instant localdatetime offsetdatetime zoneddatetime calendar',
  date: 'localdate japanesedate',
  time: 'time localtime offsettime',
  bytes: 'byte[] buffer blob inputstream',
  json: 'json',
  array: 'array',
  any: 'object serializable',
  map: 'map hashmap linkedhashmap treemap sortedmap concurrenthashmap hashtable properties',
  list: 'list arraylist linkedlist collection iterable iterator vector queue deque resultset',
  set: 'set hashset linkedhashset treeset sortedset',
};

// An application's own Month or Blob must not be taken for Java's, so these need their package.
const ONLY_QUALIFIED = new Set(
  'year month yearmonth url uri clob nclob blob reader time calendar properties queue vector serializable'.split(' '),
);

const kinds = new Map<unknown, BuiltInKind>([
  ...Object.entries(NAMES).flatMap(([kind, names]) =>
    names.split(' ').map((name) => [name, kind as BuiltInKind] as const),
  ),
  [String, 'string'],
  [Number, 'number'],
  [BigInt, 'bigint'],
  [Boolean, 'boolean'],
  [Date, 'timestamp'],
  [Buffer, 'bytes'],
  [Uint8Array, 'bytes'],
  [Array, 'list'],
  [Set, 'set'],
  [Object, 'object'],
]);

/** What a Java name, one of MyBatis's aliases or a JavaScript built-in means. */
export function builtInKind(type: string | object): BuiltInKind | undefined {
  if (typeof type !== 'string') return kinds.get(type);
  if (type === 'java.sql.Date') return 'date';
  const isJava = type.startsWith('java.');
  const name = (isJava ? type.slice(type.lastIndexOf('.') + 1) : type.replace(/^_/, '')).toLowerCase();
  if (!isJava && ONLY_QUALIFIED.has(name)) return undefined;
  return kinds.get(name) ?? (name.endsWith('[]') ? 'array' : undefined);
}

const HANDLER_KINDS: Record<string, ValueKind> = {
  nstring: 'string',
  clobreader: 'string',
  clob: 'string',
  nclob: 'string',
  blob: 'bytes',
  bytearray: 'bytes',
  byteobjectarray: 'bytes',
  blobbyteobjectarray: 'bytes',
  blobinputstream: 'bytes',
  dateonly: 'date',
  sqldate: 'date',
  timeonly: 'time',
  sqltime: 'time',
  sqltimestamp: 'timestamp',
  unknown: 'any',
};

/** What one of MyBatis's handlers converts, by its simple or its full name. */
export function builtInHandlerKind(name: string): ValueKind | 'enum' | 'enumordinal' | undefined {
  const stem = /^(?:org\.apache\.ibatis\.type\.)?(\w+)TypeHandler$/.exec(name)?.[1]?.toLowerCase();
  if (stem === undefined || stem === 'enum' || stem === 'enumordinal') return stem;
  const kind = Object.hasOwn(HANDLER_KINDS, stem) ? HANDLER_KINDS[stem] : kinds.get(stem);
  return kind === 'map' || kind === 'list' || kind === 'set' || kind === 'object' ? undefined : kind;
}

export const JDBC_TYPES: ReadonlySet<string> = new Set(
  `ARRAY BIT TINYINT SMALLINT INTEGER BIGINT FLOAT REAL DOUBLE NUMERIC DECIMAL CHAR VARCHAR LONGVARCHAR DATE TIME
  TIMESTAMP BINARY VARBINARY LONGVARBINARY NULL OTHER BLOB CLOB BOOLEAN CURSOR UNDEFINED NVARCHAR NCHAR NCLOB STRUCT
  JAVA_OBJECT DISTINCT REF DATALINK ROWID LONGNVARCHAR SQLXML DATETIMEOFFSET TIME_WITH_TIMEZONE
  TIMESTAMP_WITH_TIMEZONE`.split(/\s+/),
);
