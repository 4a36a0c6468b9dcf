import type { Conversion } from '../conversion.js';
import { simpleName, type TypeRef } from '../java/model.js';

/** What a Java type means to a mapper's method. */
export type Kind =
  | 'void'
  | 'boolean'
  | 'integer'
  | 'number'
  | 'decimal'
  | 'string'
  | 'date'
  | 'bytes'
  | 'enum'
  | 'list'
  | 'set'
  | 'map'
  | 'optional'
  | 'cursor'
  | 'page'
  | 'helperPage'
  | 'wrapper'
  | 'bounds'
  | 'handler'
  | 'class'
  | 'any';

const NAMES: Partial<Record<Kind, string>> = {
  void: 'void Void',
  boolean: 'boolean Boolean',
  integer: 'int long short byte Integer Long Short Byte',
  number: 'double float Double Float',
  decimal: 'BigDecimal BigInteger',
  string: 'String char Character CharSequence UUID',
  date: 'Date Timestamp Time Instant LocalDate LocalTime LocalDateTime OffsetDateTime ZonedDateTime',
  list: 'List ArrayList LinkedList Collection Iterable Vector Queue Deque',
  set: 'Set HashSet LinkedHashSet TreeSet SortedSet NavigableSet',
  map: 'Map HashMap LinkedHashMap TreeMap SortedMap ConcurrentHashMap Hashtable JSONObject',
  optional: 'Optional',
  cursor: 'Cursor',
  page: 'IPage Page PageDTO',
  wrapper: `Wrapper AbstractWrapper QueryWrapper UpdateWrapper LambdaQueryWrapper LambdaUpdateWrapper
    AbstractLambdaWrapper MPJLambdaWrapper`,
  bounds: 'RowBounds PageRowBounds',
  handler: 'ResultHandler',
};

const KINDS = new Map(
  Object.entries(NAMES).flatMap(([kind, names]) => names.split(/\s+/).map((name) => [name, kind as Kind] as const)),
);

/** The kinds that a project's class takes from its ancestor. */
const INHERITED: readonly Kind[] = ['page', 'wrapper', 'bounds', 'handler', 'list', 'set'];

export const OBJECT: TypeRef = { name: 'java.lang.Object', args: [], dimensions: 0, isVariable: false };

export const isPrimitive = ({ name, dimensions }: TypeRef): boolean =>
  dimensions === 0 && /^(boolean|byte|char|short|int|long|float|double)$/.test(name);

function libraryKind({ app }: Conversion, name: string): Kind {
  const kind = KINDS.get(simpleName(name)) ?? 'any';
  if (kind !== 'page' || name.startsWith('com.baomidou.')) return kind;
  if (name.startsWith('com.github.pagehelper.')) return 'helperPage';
  if (name.includes('.')) return 'any';
  return name === 'Page' && !app.usesMybatisPlus ? 'helperPage' : 'page';
}

export function kindOf(conversion: Conversion, ref: TypeRef): Kind {
  if (ref.dimensions > 0) return ref.dimensions === 1 && /^(java\.lang\.B|b)yte$/.test(ref.name) ? 'bytes' : 'list';
  if (ref.isVariable) return 'any';
  const type = conversion.sources.find(ref.name);
  if (!type) return libraryKind(conversion, ref.name);
  if (type.kind === 'enum') return 'enum';
  const inherited = conversion.sources
    .ancestorsOf(type)
    .filter((ancestor) => !ancestor.type && simpleName(ancestor.ref.name) !== 'Iterable')
    .map((ancestor) => libraryKind(conversion, ancestor.ref.name))
    .find((kind) => INHERITED.includes(kind));
  return inherited ?? (type.kind === 'interface' ? 'any' : 'class');
}

/** What an array, a collection, a page and the like hold. */
export function itemOf(ref: TypeRef): TypeRef {
  return ref.dimensions > 0 ? { ...ref, dimensions: ref.dimensions - 1 } : (ref.args.at(-1) ?? OBJECT);
}

/** The names of templates/java-overloads.ts, where they differ from ours. */
const RUN_TIME_NAMES: Partial<Record<Kind, string>> = {
  integer: 'number',
  decimal: 'value',
  enum: 'value',
  set: 'list',
  map: 'object',
  class: 'object',
  void: 'any',
  optional: 'any',
  cursor: 'any',
  helperPage: 'any',
};

export const runTimeNameOf = (kind: Kind): string => RUN_TIME_NAMES[kind] ?? kind;
