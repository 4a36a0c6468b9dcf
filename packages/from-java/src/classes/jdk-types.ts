import { simpleName, type TypeRef } from '../java/model.js';

/** A single value: its TypeScript type, and the `javaType` that converts it. */
export interface Scalar {
  readonly ts: string;
  readonly javaType: string;
}

export type Container = 'list' | 'set' | 'map' | 'optional';

function byName<Value>(rows: readonly (readonly [names: string, value: Value])[]): ReadonlyMap<string, Value> {
  return new Map(rows.flatMap(([names, value]) => names.split(' ').map((name) => [name, value] as const)));
}

const SCALARS = byName<Scalar>([
  ['String char Character CharSequence StringBuilder StringBuffer UUID', { ts: 'string', javaType: 'string' }],
  ['YearMonth URL URI Clob NClob Reader SQLXML', { ts: 'string', javaType: 'string' }],
  ['int Integer short Short byte Byte Year Month AtomicInteger', { ts: 'number', javaType: 'int' }],
  ['long Long AtomicLong', { ts: 'Long', javaType: 'long' }],
  ['double Double float Float', { ts: 'number', javaType: 'double' }],
  ['Number', { ts: 'number', javaType: 'number' }],
  ['BigInteger', { ts: 'bigint', javaType: 'bigint' }],
  ['BigDecimal', { ts: 'string', javaType: 'decimal' }],
  ['boolean Boolean AtomicBoolean', { ts: 'boolean', javaType: 'boolean' }],
  ['Date Timestamp Instant LocalDateTime OffsetDateTime ZonedDateTime Calendar', { ts: 'Date', javaType: 'date' }],
  ['LocalDate java.sql.Date', { ts: 'string', javaType: 'LocalDate' }],
  ['LocalTime OffsetTime Time', { ts: 'string', javaType: 'LocalTime' }],
  ['Blob InputStream byte[] Byte[]', { ts: 'Uint8Array', javaType: 'byte[]' }],
]);

/** Joda's classes, each with the one of Java's that it is read as. */
const JODA = byName([
  ['org.joda.time.DateTime org.joda.time.Instant org.joda.time.LocalDateTime', 'Date'],
  ['org.joda.time.LocalDate', 'LocalDate'],
  ['org.joda.time.LocalTime', 'LocalTime'],
]);

const CONTAINERS = byName<Container>([
  ['List ArrayList LinkedList Collection Iterable Vector Stack Queue Deque ArrayDeque', 'list'],
  ['AbstractList CopyOnWriteArrayList', 'list'],
  ['Set HashSet LinkedHashSet TreeSet SortedSet NavigableSet EnumSet AbstractSet CopyOnWriteArraySet', 'set'],
  ['Map HashMap LinkedHashMap TreeMap SortedMap NavigableMap EnumMap AbstractMap Hashtable Properties', 'map'],
  ['ConcurrentMap ConcurrentHashMap', 'map'],
  ['Optional', 'optional'],
]);

/** Libraries' classes that are maps or lists, and little else. */
const LIBRARY_CONTAINERS = byName<Container>([
  ['com.alibaba.fastjson.JSONObject com.alibaba.fastjson2.JSONObject cn.hutool.json.JSONObject', 'map'],
  ['cn.hutool.core.lang.Dict org.apache.commons.collections.map.HashedMap', 'map'],
  ['com.alibaba.fastjson.JSONArray com.alibaba.fastjson2.JSONArray cn.hutool.json.JSONArray', 'list'],
]);

/** The simple name of one of Java's own types. A wildcard import may have left it without its package. */
export function jdkName({ name, isVariable }: TypeRef): string | undefined {
  return !isVariable && (name.startsWith('java.') || !name.includes('.')) ? simpleName(name) : undefined;
}

export function scalarOf(ref: TypeRef): Scalar | undefined {
  const name = ref.name === 'java.sql.Date' ? ref.name : (JODA.get(ref.name) ?? jdkName(ref));
  return name === undefined ? undefined : SCALARS.get(name + '[]'.repeat(ref.dimensions));
}

export function containerOf(ref: TypeRef): Container | undefined {
  return ref.dimensions > 0 ? undefined : (CONTAINERS.get(jdkName(ref) ?? '') ?? LIBRARY_CONTAINERS.get(ref.name));
}

export const isSortedSet = (ref: TypeRef): boolean =>
  ref.dimensions === 0 && /^(?:Tree|Sorted|Navigable)Set$/.test(jdkName(ref) ?? '');

export const isPrimitive = ({ name, dimensions }: TypeRef): boolean =>
  dimensions === 0 && /^(?:boolean|char|byte|short|int|long|float|double)$/.test(name);

/** Whether any value fits the type, so that nothing is lost by calling it `unknown`. */
export const isAnything = (ref: TypeRef): boolean => /^(?:Object|Serializable|Comparable)$/.test(jdkName(ref) ?? '');
