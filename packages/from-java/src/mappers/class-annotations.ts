import type { Conversion } from '../conversion.js';
import { type Declaration, type JavaType, simpleName } from '../java/model.js';
import { AnnotationValues, Unusable } from './annotation-values.js';
import { callOf } from './code.js';
import { filesOf } from './plan-mapper.js';
import type { MemberWriter } from './write-members.js';

/** Those that are converted, and those that change nothing in a call. */
const KNOWN = new Set(
  `Mapper Select Insert Update Delete SelectProvider InsertProvider UpdateProvider DeleteProvider List Results Result
  ResultMap ResultType ConstructorArgs Arg TypeDiscriminator Options SelectKey Flush MapKey Lang CacheNamespace
  CacheNamespaceRef Repository Component Service Primary Qualifier Override Deprecated SuppressWarnings SafeVarargs
  Generated FunctionalInterface Nullable NonNull Nonnull NotNull`.split(/\s+/),
);

const EVICTIONS = ['Lru', 'Fifo', 'Soft', 'Weak'];

/** Reports annotations such as `@DS` and `@InterceptorIgnore`, which other Java code acts on. */
export function reportAnnotations({ report }: Conversion, owner: Declaration, label: string): void {
  for (const { name, place } of owner.annotations.filter((each) => !KNOWN.has(simpleName(each.name)))) {
    const calls = simpleName(name) === 'DS' ? "BaseMapper's methods" : 'its calls';
    const message = `@${simpleName(name)} on ${label} is not converted, so ${calls} run as if it were not there.`;
    report.add('todo', 'Mapper annotations', place, message);
  }
}

function cacheOf(cache: AnnotationValues): object {
  if (cache.types('implementation').some(({ name }) => simpleName(name) !== 'PerpetualCache'))
    throw new Unusable(cache.place, 'its implementation is Java.', 'todo');
  const eviction = cache.types('eviction').map(({ name }) => simpleName(name).replace(/Cache$/, ''))[0];
  if (eviction !== undefined && !EVICTIONS.includes(eviction))
    throw new Unusable(cache.place, 'its eviction is Java.', 'todo');
  return {
    eviction: eviction?.toUpperCase(),
    flushInterval: cache.count('flushInterval') || undefined,
    size: cache.count('size') || undefined,
    readOnly: cache.flag('readWrite') === false || undefined,
    blocking: cache.flag('blocking'),
  };
}

function hasXmlCache({ app, project }: Conversion, namespace: string, tag = /<cache[\s/>]/): boolean {
  return app.mappers.some(
    (file) =>
      file.namespace === namespace &&
      file.fault === undefined &&
      tag.test(project.readText(file.resource.file).replace(/<!--.*?-->/gs, '')),
  );
}

function ownCache(conversion: Conversion, type: JavaType): object | undefined {
  return AnnotationValues.all(conversion, type, type, 'CacheNamespace').map(cacheOf)[0];
}

/** `@CacheNamespace` or `@CacheNamespaceRef`. A mapper whose cache cannot be carried over runs without one. */
export function cacheDecorators(conversion: Conversion, type: JavaType, writer: MemberWriter): string[] {
  try {
    const [ref] = AnnotationValues.all(conversion, type, type, 'CacheNamespaceRef');
    const cache = ownCache(conversion, type);
    if ((!cache && !ref) || hasXmlCache(conversion, type.binaryName, /<cache(-ref)?[\s/>]/)) return [];
    if (cache || !ref) return [callOf(writer.core('CacheNamespace'), cache)];
    const name = ref.text('name') ?? ref.types('value')[0]?.name ?? '';
    const other = conversion.sources.find(name);
    const namespace = other?.binaryName ?? name;
    if (!hasXmlCache(conversion, namespace) && !(other && ownCache(conversion, other)))
      throw new Unusable(ref.place, `the namespace ${namespace} has no cache to share.`);
    return [callOf(writer.core('CacheNamespaceRef'), namespace)];
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    conversion.report.add(
      error.severity,
      'Mapper annotations',
      error.place,
      `${type.name} has no cache: ${error.message}`,
    );
    return [];
  }
}

/** Whether the statements in a mapper's XML may differ from one database to another. */
export function xmlDependsOnDatabase(conversion: Conversion, type: JavaType): boolean {
  return filesOf(conversion, type).some(
    (file) =>
      ('databases' in file && file.databases) ||
      /\bdatabaseId\s*=/.test(conversion.project.readText(file.resource.file)),
  );
}
