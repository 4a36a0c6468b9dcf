import type { Conversion } from '../conversion.js';
import { type Ancestor, annotationOf, type JavaType, simpleName } from '../java/model.js';
import { AnnotationValues, Unusable } from './annotation-values.js';

const SQL_ANNOTATION = /^(org\.apache\.ibatis\.annotations\.)?(Select|Insert|Update|Delete)(Provider)?(\.List)?$/;
const OTHER_FRAMEWORK = /^(tk\.mybatis|io\.mybatis|com\.mybatisflex|org\.springframework|org\.mybatis|java)\./;

/** The ancestor through which an interface has MyBatis-Plus's BaseMapper. A library's own base is known by its name. */
export function plusAncestorOf({ sources, app }: Conversion, type: JavaType): Ancestor | undefined {
  return sources.ancestorsOf(type).find(({ type: source, ref: { name, args } }) => {
    if (source || OTHER_FRAMEWORK.test(name)) return false;
    if (/^(com\.baomidou|com\.github\.yulichang)\..*BaseMapper$/.test(name)) return true;
    return app.usesMybatisPlus && args.length > 0 && /(Mapper|Dao)(X|Plus|Ext)?$/.test(name);
  });
}

function isMapStruct({ project }: Conversion, type: JavaType): boolean {
  const annotation = annotationOf(type, 'Mapper');
  if (!annotation) return false;
  if (annotation.name.includes('.')) return annotation.name.startsWith('org.mapstruct.');
  return /import\s+org\.mapstruct\./.test(project.readText(type.place.file));
}

function packagePattern(glob: string): RegExp {
  const steps = glob.split('.').map((step) => {
    return step === '**' ? '([^.]+\\.)*' : `${step.replace(/[^\w*]/g, '\\$&').replace(/\*+/g, '[^.]*')}\\.`;
  });
  return new RegExp(`^${steps.join('')}`);
}

/** Whether a `@MapperScan` takes an interface. */
function scanOf(conversion: Conversion, owner: JavaType, scan: AnnotationValues): (type: JavaType) => boolean {
  const named = [...scan.texts('value'), ...scan.texts('basePackages')].flatMap((text) => text.split(/[,;\s]+/));
  const ofClasses = scan
    .types('basePackageClasses')
    .map(({ name }) => conversion.sources.find(name)?.packageName ?? name);
  const packages = [...named, ...ofClasses].filter(Boolean);
  const patterns = (packages.length > 0 ? packages : [owner.packageName]).map(packagePattern);
  const [annotation] = scan.types('annotationClass');
  const [marker] = scan.types('markerInterface');
  return (type) => {
    if (!patterns.some((pattern) => pattern.test(type.qualifiedName))) return false;
    const ancestors = conversion.sources.ancestorsOf(type);
    if (annotation && annotationOf(type, simpleName(annotation.name))) return true;
    if (marker && ancestors.some(({ ref }) => ref.name === marker.name)) return true;
    if (annotation || marker || ancestors.some(({ ref }) => ref.name.startsWith('org.springframework.'))) return false;
    // Services and clients live in scanned packages too.
    return /(Mapper|Dao|DAO)$/.test(type.name);
  };
}

function scansOf(conversion: Conversion): ((type: JavaType) => boolean)[] {
  return conversion.sources.types.flatMap((type) => {
    try {
      const all = (name: string): AnnotationValues[] => AnnotationValues.all(conversion, type, type, name);
      const scans = [...all('MapperScan'), ...all('MapperScans').flatMap((each) => each.nested('value'))];
      return scans.map((scan) => scanOf(conversion, type, scan));
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      conversion.report.add('note', 'Mappers', error.place, `${type.name}'s scan is not read: ${error.message}`);
      return [];
    }
  });
}

/** The interfaces that an application asks MyBatis for. Those that only serve as bases are left out. */
export function findMappers(conversion: Conversion): JavaType[] {
  const { sources, app } = conversion;
  const namespaces = new Set(app.mappers.map(({ namespace }) => namespace));
  const scans = scansOf(conversion);
  const parents = new Set(sources.types.flatMap(({ interfaces }) => interfaces.map(({ name }) => name)));
  const hasSql = (type: JavaType | undefined): boolean =>
    type !== undefined &&
    (namespaces.has(type.binaryName) ||
      type.methods.some(({ annotations }) => annotations.some(({ name }) => SQL_ANNOTATION.test(name))));
  return sources.types.filter((type) => {
    if (type.kind !== 'interface' || sources.find(type.qualifiedName) !== type) return false;
    if (namespaces.has(type.binaryName)) return true;
    if (isMapStruct(conversion, type)) return false;
    const isParent = parents.has(type.qualifiedName);
    const isGeneric = type.typeParameters.length > 0;
    const plus = plusAncestorOf(conversion, type);
    if (isGeneric && (isParent || plus)) return false;
    if (plus || annotationOf(type, 'Mapper') || hasSql(type)) return true;
    if (sources.ancestorsOf(type).some((ancestor) => hasSql(ancestor.type))) return true;
    return !isParent && !isGeneric && scans.some((takes) => takes(type));
  });
}
