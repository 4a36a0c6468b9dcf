import type { Conversion } from '../conversion.js';
import { uncapitalized } from '../java/first-letter.js';
import { type Annotation, annotationOf, type Expression, type JavaType, simpleName } from '../java/model.js';
import { plusAncestorOf } from '../mappers/find-mappers.js';
import { lineageOf, oncePer } from './lineage.js';

/** For each entity of a MyBatis-Plus mapper, and each of their bases, the entities that have its fields. */
export const entitiesUnder = oncePer((conversion) => {
  const { sources } = conversion;
  const under = new Map<JavaType, Set<JavaType>>();
  for (const mapper of sources.types.filter(({ kind }) => kind === 'interface')) {
    const base = plusAncestorOf(conversion, mapper);
    const entity = sources.find(base?.ref.args[0]?.name ?? '');
    if (entity) for (const each of lineageOf(sources, entity)) under.set(each, new Set(under.get(each)).add(entity));
  }
  return under;
});

export const isEntity = (conversion: Conversion, type: JavaType): boolean =>
  entitiesUnder(conversion).get(type)?.has(type) ?? false;

/** An annotation of the class, or of the nearest base that has it. */
export function inheritedAnnotation(
  { sources }: Conversion,
  type: JavaType,
  name: string,
): [Annotation, JavaType] | [] {
  const owner = lineageOf(sources, type).find((each) => annotationOf(each, name));
  return owner ? [annotationOf(owner, name) as Annotation, owner] : [];
}

/** An annotation's argument as text: a constant's value, or the name of an enum's member. Undefined if it is empty. */
export function textOf({ sources }: Conversion, value: Expression | undefined, within: JavaType): string | undefined {
  const constant = sources.constantOf(value, within);
  if (constant !== undefined) return String(constant) || undefined;
  if (value?.kind === 'type') return simpleName(value.type.name);
  return value?.kind === 'member' || value?.kind === 'name' ? value.name : undefined;
}

/** MyBatis-Plus starts a word at every capital. */
const underscored = (name: string): string => name.replace(/(?<=.)\p{Lu}/gu, '_$&').toLowerCase();

/** Crud keeps a run of capitals together. */
export const crudColumn = (name: string): string =>
  name.replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_').toLowerCase();

/** Crud quotes every name itself, and knows no brackets. */
export const unbracketed = (name: string): string => name.trim().replace(/\[([^\]]+)\]/g, '"$1"');

export function defaultColumn({ app }: Conversion, property: string): string {
  const name = app.settings.mapUnderscoreToCamelCase === 'false' ? property : underscored(property);
  return app.dbConfig.capitalMode === 'true' ? name.toUpperCase() : name;
}

export function tableOf(conversion: Conversion, type: JavaType): string {
  const { tablePrefix = '', tableUnderline, capitalMode, schema: usualSchema, tableFormat } = conversion.app.dbConfig;
  const [annotation, owner = type] = inheritedAnnotation(conversion, type, 'TableName');
  const option = (name: string): string | undefined => textOf(conversion, annotation?.values[name], owner);
  const words = tableUnderline === 'false' ? uncapitalized(type.name) : underscored(type.name);
  const given = option('value');
  const prefix = given === undefined || option('keepGlobalPrefix') === 'true' ? tablePrefix : '';
  const name = prefix + (given ?? (capitalMode === 'true' ? words.toUpperCase() : words));
  const schema = option('schema') ?? usualSchema;
  return unbracketed((schema ? `${schema}.` : '') + (tableFormat ? tableFormat.replace('%s', () => name) : name));
}

export function excludedProperties(conversion: Conversion, type: JavaType): string[] {
  const [annotation, owner = type] = inheritedAnnotation(conversion, type, 'TableName');
  const value = annotation?.values.excludeProperty;
  return (value?.kind === 'array' ? value.items : [value]).flatMap((item) => textOf(conversion, item, owner) ?? []);
}
