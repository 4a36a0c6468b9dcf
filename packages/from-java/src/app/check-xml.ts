import { join, relative, sep } from 'node:path';
import { Configuration, type MapperDefinition, type Settings } from '@tybatis/core';
import { salvageMappers, type XmlElement } from '@tybatis/xml';
import type { Conversion } from '../conversion.js';
import { annotationOf, type JavaType } from '../java/model.js';
import { tokensOf } from './mapper-files.js';
import type { ReadApp } from './read-app.js';
import type { TypeNames } from './type-names.js';
import { descendantsOf } from './xml-tree.js';

const HANDLER = { toDatabase: String, fromDatabase: String };
const CACHE = { get: () => undefined, put() {} };
/** What Examples and wrappers splice is already marked as SQL. */
const TRUSTED =
  /^(?:criterion\.condition|(?:\w+\.)?orderByClause|\w+\.(?:get)?(?:customSqlSegment|sqlSegment|sqlSelect|sqlSet)(?:\(\))?)$/i;
/** Names, numbers and sort lists pass the guard. */
const HARMLESS =
  /(?:table|column|field|name|order|orderby|sort|sidx|direction|asc|id|index|limit|offset|size|num|count|start|prefix|suffix|schema)s?$/i;

/** The result maps and caches that annotations declare, which XML may name. */
function declaredInJava({ sources }: Conversion, mappers: readonly JavaType[], app: ReadApp): MapperDefinition[] {
  return mappers.map((type) => {
    const ids = type.methods.map((each) => sources.constantOf(annotationOf(each, 'Results')?.values.id, type));
    const hasXmlCache = app.mappers.some(
      ({ namespace, root }) =>
        namespace === type.binaryName && root && descendantsOf(root).some(({ name }) => name === 'cache'),
    );
    return {
      namespace: type.binaryName,
      resultMaps: ids.flatMap((id) => (typeof id === 'string' && id !== '' ? { id } : [])),
      statements: [],
      cache: annotationOf(type, 'CacheNamespace') && !hasXmlCache ? {} : undefined,
    };
  });
}

function reportSplices({ report }: Conversion, root: XmlElement, properties: ReadonlyMap<string, unknown>): void {
  const elements = descendantsOf(root);
  const included = elements.filter(({ name }) => name === 'property').map(({ attributes }) => attributes.name);
  for (const element of elements) {
    if (element.attributes.fetchType === 'lazy')
      report.add(
        'todo',
        'Mapper XML',
        element.location,
        `${element.attributes.property} is lazy: await it to read it.`,
      );
    for (const { text, place } of tokensOf(element, '$')) {
      if (TRUSTED.test(text) || properties.has(text) || included.includes(text) || text.startsWith('@')) continue;
      const [severity, advice] = HARMLESS.test(text)
        ? (['note', 'takes a number, a name or a sort list. Any other text needs raw()'] as const)
        : (['todo', 'probably takes SQL. Wrap the text that you trust in raw(), or the call is refused'] as const);
      report.add(severity, 'Spliced text', place, `\${${text}} ${advice}.`);
    }
  }
}

/** Whether expressions know a library's class. Only an evaluation tells. */
function isBuiltInClass(name: string): boolean {
  const statements = [{ id: 'probe', kind: 'select', sql: `\${@${name}@member}` }] as const;
  const configuration = new Configuration({ mappers: [{ namespace: 'probe', statements }], logger: { warn() {} } });
  try {
    configuration.getMappedStatement('probe').sqlSource.getBoundSql({});
    return true;
  } catch (error) {
    return !String(error).includes(`the class ${name} is not known`);
  }
}

function reportUnknownClasses({ report }: Conversion, app: ReadApp, { classNames }: TypeNames): void {
  const named = new Set(app.mappers.flatMap(({ staticNames }) => [...staticNames]));
  const unknown = new Set([...named].filter((name) => !classNames.includes(name) && !isBuiltInClass(name)));
  for (const { name, place } of app.mappers.flatMap((file) => file.typeNames)) {
    const message = `The class ${name} is not known to expressions. Give an object that name in typeAliases, in types.ts.`;
    if (unknown.has(name)) report.add('fault', 'Classes that XML names', place, message);
  }
}

/** Loads the XML as `open` will, and reports what would fail. */
export async function checkXml(
  conversion: Conversion,
  app: ReadApp,
  { names, mappers, settings }: { names: TypeNames; mappers: readonly JavaType[]; settings: Partial<Settings> },
): Promise<void> {
  const { project, report, sources } = conversion;
  const annotated = new Set(
    mappers.flatMap((type) =>
      type.methods.flatMap((x) => (x.annotations.length > 0 ? `${type.binaryName}.${x.name}` : [])),
    ),
  );
  function warn(fields: Record<string, unknown>, message: string): void {
    if (typeof fields.file !== 'string') return;
    const file = relative(project.folder, fields.file).split(sep).join('/');
    const cause = message
      .replace(/^A call that reaches this will fail: /, '')
      .replace(/ \((?:in \S+ )?at [^\n]*:\d+\)$/, '');
    // A nested select may be an annotated method, or one of BaseMapper's.
    const missing = /^There is no statement '((.*)\.(\w+))'/.exec(cause);
    if (missing && (annotated.has(missing[1] ?? '') || (missing[3] === 'selectById' && sources.find(missing[2] ?? ''))))
      return;
    report.add(
      'fault',
      'Mapper XML',
      { file, line: Number(fields.line ?? 1) },
      cause.replaceAll(project.folder + sep, ''),
    );
  }

  const hasVariants = app.mappers.some(({ databases }) => databases);
  const ids = app.setup.databaseIds && new Set([undefined, ...Object.values(app.setup.databaseIds)]);
  for (const database of hasVariants ? ['mysql', 'pg', 'sqlite'] : ['']) {
    const files = app.mappers.filter(({ databases }) => databases?.includes(database) ?? true);
    const used = files.flatMap(({ root }) =>
      root ? descendantsOf(root).map(({ attributes }) => attributes.databaseId) : [],
    );
    const tried = [...new Set(used)].filter((id) => id !== undefined && ids && (ids.size === 1 || ids.has(id)));
    for (const databaseId of tried.length > 0 ? tried : [undefined]) {
      const properties = Object.fromEntries([...app.setup.properties.keys()].map((name) => [name, 'x']));
      const configuration = new Configuration({ databaseId, properties, settings, logger: { warn } });
      for (const name of names.handlerNames) configuration.addTypeAlias(name, HANDLER);
      for (const name of names.classNames) configuration.addTypeAlias(name, class {});
      for (const name of names.cacheNames) configuration.addTypeAlias(name, CACHE);
      const paths = files.map(({ resource }) => join(project.folder, resource.file));
      await salvageMappers(configuration, paths, declaredInJava(conversion, mappers, app));
    }
  }
  reportUnknownClasses(conversion, app, names);
  for (const { root } of app.mappers) if (root) reportSplices(conversion, root, app.setup.properties);
}
