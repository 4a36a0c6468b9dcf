import { scalarOf } from '../classes/jdk-types.js';
import { enumHandlers } from '../classes/write-enum.js';
import type { Conversion } from '../conversion.js';
import { handledTypesOf, handlerCode, isTypeHandler } from '../handlers/handlers.js';
import { annotationOf, type JavaType, simpleName } from '../java/model.js';
import { type Export, TsModule } from '../output/ts-module.js';
import { listOf, objectOf, quote } from '../output/typescript-text.js';
import { javaCachesOf } from './java-caches.js';
import type { ReadApp } from './read-app.js';
import { type HandlerEntry, isInPackages } from './setup.js';

const TOPIC = 'Classes that XML names';
/** MyBatis's own aliases. */
const BUILT_IN =
  /^(?:_?(?:string|byte|char|character|long|short|int|integer|double|float|boolean|date|decimal|bigdecimal|biginteger|object)(?:\[\])?|map|hashmap|list|arraylist|collection|iterator|resultset)$/i;

const isData = (type: JavaType): boolean => ['class', 'record', 'enum'].includes(type.kind);

/** The classes that have each alias, by the alias in lower case. */
function declaredAliases(
  { sources }: Conversion,
  { setup }: ReadApp,
): Map<string, { alias: string; types: JavaType[] }> {
  const aliases = new Map<string, { alias: string; types: JavaType[] }>();
  function add(type: JavaType, given?: string): void {
    const alias = given ?? String(sources.constantOf(annotationOf(type, 'Alias')?.values.value, type) ?? type.name);
    const known = aliases.get(alias.toLowerCase()) ?? { alias, types: [] };
    if (!known.types.includes(type) && !BUILT_IN.test(alias))
      aliases.set(alias.toLowerCase(), known).get(alias.toLowerCase())?.types.push(type);
  }
  for (const { name, alias } of setup.aliases) {
    const type = sources.find(name);
    if (type) add(type, alias);
  }
  const packages = new Set(
    [...new Set(sources.types.map((type) => type.packageName))].filter((name) =>
      isInPackages(name, setup.aliasPackages),
    ),
  );
  for (const type of sources.types)
    if (isData(type) && ((!type.outer && packages.has(type.packageName)) || annotationOf(type, 'Alias'))) add(type);
  return aliases;
}

/** What each name in the XML stands for. `library` has the aliases of classes outside the sources. */
export function resolveXmlNames(conversion: Conversion, app: ReadApp) {
  const { sources, report } = conversion;
  const declared = declaredAliases(conversion, app);
  const types = new Map<string, JavaType>();
  const library = new Map(
    app.setup.aliases.flatMap(({ name, alias }) =>
      sources.find(name) ? [] : [[alias ?? name.replace(/.*\./, ''), name] as const],
    ),
  );
  const libraryNames = new Map([...library].map(([alias, name]) => [alias.toLowerCase(), name]));
  for (const { typeNames, handlerNames, staticNames, resource } of app.mappers) {
    for (const named of [...typeNames, ...handlerNames]) {
      const name = named.name.replace(/(?:\[\])+$/, '');
      const key = name.toLowerCase();
      if (BUILT_IN.test(name) || /^javax?\./.test(libraryNames.get(key) ?? name)) continue;
      const exact = sources.find(name);
      // The packages of aliases may be set where they could not be read.
      const namesakes = () =>
        name.includes('.') ? [] : sources.types.filter((x) => !x.outer && x.name.toLowerCase() === key);
      const candidates = exact ? [exact] : (declared.get(key)?.types ?? namesakes());
      const near = candidates.find(({ place }) => place.file.startsWith(`${resource.module}/`));
      const type = types.get(key) ?? near ?? candidates[0];
      if (type) types.set(key, type);
      if (type && candidates.length > 1) {
        const all = candidates.map(({ binaryName }) => binaryName).join(', ');
        report.add('todo', TOPIC, named.place, `The alias ${name} fits ${all}. It stands for ${type.binaryName}.`);
      } else if (!type && !staticNames.has(name) && !handlerNames.includes(named)) {
        report.add(
          'fault',
          TOPIC,
          named.place,
          `The class ${name} is not among the sources. Plain objects stand for it.`,
        );
      }
    }
  }
  return { types, declared, library };
}

export function handlersToRegister(conversion: Conversion, { setup }: ReadApp): HandlerEntry[] {
  const { sources } = conversion;
  const scanned = sources.types
    .filter((type) => isInPackages(type.packageName, setup.handlerPackages) && isTypeHandler(conversion, type))
    .map((type): HandlerEntry => ({ name: type.binaryName, place: type.place }));
  return [...scanned, ...setup.handlers].flatMap((entry) => {
    const type = sources.find(entry.name);
    const handled = type ? handledTypesOf(conversion, type) : { javaTypes: [], jdbcTypes: [] };
    const javaTypes = entry.javaType ? [entry.javaType] : handled.javaTypes;
    const jdbcTypes = entry.jdbcType ? [entry.jdbcType] : handled.jdbcTypes;
    if (javaTypes.length === 0)
      conversion.report.add(
        'todo',
        'Type handlers',
        entry.place,
        `${entry.name} is used only where a mapping names it: its type is not known.`,
      );
    return javaTypes.flatMap((javaType) => {
      // Here, lists, maps and objects are also what rows are built of, so a handler for all of them would take those too.
      if (/^(?:java\.(?:util|lang)\.)?(?:\w*(?:List|Map|Set)|Collection|Object)$/i.test(javaType)) {
        conversion.report.add(
          'todo',
          'Type handlers',
          entry.place,
          `${entry.name} is not registered for every ${javaType}. Name it in the mappings that need it.`,
        );
        return [];
      }
      return (jdbcTypes.length > 0 ? jdbcTypes : [undefined]).map((jdbcType) => ({ ...entry, javaType, jdbcType }));
    });
  });
}

/** Whether a type's values look like those of a commoner one here, as a UUID's look like a String's. */
function isLookalike({ sources }: Conversion, name: string): boolean {
  if (name.endsWith('[]')) return !/byte\[\]$/i.test(name);
  const kind = sources.find(name)
    ? undefined
    : scalarOf({ name, args: [], dimensions: 0, isVariable: false })?.javaType;
  if (kind !== undefined && name.startsWith('org.joda.')) return true;
  return (kind === 'string' || kind === 'int') && name.includes('.') && !/\.(?:String|Integer)$/.test(name);
}

export interface TypeNames {
  readonly aliases: Export;
  readonly handlers: Export;
  /** The names that stand for a class, and those that stand for a handler. */
  readonly classNames: readonly string[];
  readonly handlerNames: readonly string[];
  readonly cacheNames: readonly string[];
}

/** `types.ts`: every class and handler, under the names that Java has for it. */
export function writeTypeNames(conversion: Conversion, app: ReadApp, classes: readonly JavaType[]): TypeNames {
  const { output, sources } = conversion;
  const module = new TsModule('types.ts', ['typeAliases', 'typeHandlers']);
  const { types, declared, library } = resolveXmlNames(conversion, app);
  const entries = new Map<string, readonly [name: string, code: string]>();
  const add = (name: string, code: () => string): void => {
    if (!entries.has(name.toLowerCase())) entries.set(name.toLowerCase(), [name, code()]);
  };

  const registered = handlersToRegister(conversion, app);
  const enumHandler = app.setup.settings.get('defaultEnumTypeHandler');
  const usesOwn =
    enumHandler &&
    !/^(?:org\.apache\.ibatis\.|com\.baomidou\.|(?:Mybatis|Composite)?Enum(?:Ordinal)?TypeHandler$)/.test(
      enumHandler.value,
    );
  const named = [...app.mappers.flatMap((file) => file.handlerNames), ...conversion.handlerNames, ...registered];
  if (usesOwn) named.push({ name: enumHandler.value, place: enumHandler.place });
  for (const { name, place } of named) {
    const full =
      sources.find(name) ?? types.get(name.toLowerCase()) ?? sources.types.find((each) => each.name === name);
    const javaName = full?.binaryName ?? library.get(name) ?? name;
    if (full || javaName.includes('.')) add(name, () => handlerCode(conversion, module, javaName, place));
  }
  const handlerNames = [...entries.values()].flatMap(([name, code]) => (code.startsWith("'") ? [] : name));

  const written = new Set(classes);
  const addClass = (name: string, type: JavaType | undefined): void => {
    if (type && written.has(type)) add(name, () => module.value(output.exportOf(type)));
  };
  for (const type of classes) addClass(type.binaryName, type);
  for (const { name } of app.mappers.flatMap((file) => file.typeNames)) addClass(name, types.get(name.toLowerCase()));
  for (const { alias, types: all } of declared.values())
    addClass(
      alias,
      all.find((type) => written.has(type)),
    );
  for (const [alias, name] of library) if (!BUILT_IN.test(alias)) add(alias, () => quote(name));
  for (const { name, javaType, place } of registered) {
    const isStandIn = handlerNames.includes(name);
    if (!javaType || !isStandIn || !isLookalike(conversion, javaType)) continue;
    // As a type of its own, it leaves all other text, numbers and arrays to their own handlers.
    add(javaType, () => quote(`handled ${simpleName(javaType).replaceAll('[]', ' array')}`));
    const message = `${name} is used for fields of the type ${javaType}. For such an argument, add javaType=${javaType} to its #{}.`;
    conversion.report.add('todo', 'Type handlers', place, message);
  }
  const cacheNames = javaCachesOf(conversion, app);
  for (const name of cacheNames) add(name, () => module.value(output.support('no-cache', 'NoCache')));

  const core = (name: string): string => module.type(output.tybatis('core', name));
  const aliases = objectOf(Object.fromEntries(entries.values()), 70);
  module.add([
    '/** Classes and type handlers, by the names that mappers use for them. */',
    `export const typeAliases: Record<string, ${core('TypeSpec')}> = ${aliases};`,
  ]);
  const registrations = registered.map(({ name, javaType, jdbcType }) =>
    objectOf({ handler: quote(name), javaType: javaType && quote(javaType), jdbcType: jdbcType && quote(jdbcType) }),
  );
  // First, so that the application's own handler for an enum takes its place.
  registrations.unshift(...enumHandlers(conversion, module));
  module.add(listOf(`export const typeHandlers: ${core('TypeHandlerRegistration')}[] = [`, registrations, '];', 0));
  output.add(module.path, module);
  return {
    aliases: { from: module.path, name: 'typeAliases' },
    handlers: { from: module.path, name: 'typeHandlers' },
    classNames: [...entries.values()].flatMap(([name, code]) =>
      code.startsWith("'") || handlerNames.includes(name) || cacheNames.includes(name) ? [] : name,
    ),
    handlerNames,
    cacheNames,
  };
}
