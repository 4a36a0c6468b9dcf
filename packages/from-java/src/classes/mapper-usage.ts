import type { Conversion } from '../conversion.js';
import { type Annotation, type Expression, type JavaType, simpleName, type TypeRef } from '../java/model.js';
import { fieldsOf, lineageOf, oncePer } from './lineage.js';

/** What the mappers may read of a class. It goes by names, within the statements whose parameters reach the class. */
export interface Usage {
  /** Every name in an expression. */
  readonly names: Set<string>;
  /** Those that follow a dot. */
  readonly members: Set<string>;
  /** Those that are called. */
  readonly calls: Set<string>;
}

const SQL_ANNOTATION = /^(?:Select|Insert|Update|Delete|SelectKey)$/;
const IN_SQL = /[#$]\{([^},]*)|\b(?:test|collection|value)\s*=\s*(?:"([^"]*)"|'([^']*)')/g;
const NAME = /(\.\s*)?([\p{L}_$][\p{L}\p{N}_$]*)(\s*\()?/gu;

const itemsOf = (value: Expression): readonly Expression[] => (value.kind === 'array' ? value.items : [value]);

function expressionsIn({ sources }: Conversion, annotation: Annotation, mapper: JavaType): string[] {
  if (!SQL_ANNOTATION.test(simpleName(annotation.name))) return [];
  const parts = Object.values(annotation.values).flatMap(itemsOf);
  const sql = parts.map((part) => sources.constantOf(part, mapper) ?? '').join(' ');
  return [...sql.matchAll(IN_SQL)].map(([, path, double, single]) => path ?? double ?? single ?? '');
}

/** The types that mapper XML may mean by a name, which can be an alias. */
export const typesNamed = oncePer(({ sources }) => {
  const byAlias = new Map<string, JavaType[]>();
  for (const type of sources.types)
    byAlias.set(type.name.toLowerCase(), [...(byAlias.get(type.name.toLowerCase()) ?? []), type]);
  return (name: string): JavaType[] => {
    const exact = sources.find(name);
    return exact ? [exact] : (byAlias.get(name.toLowerCase()) ?? []);
  };
});

const usages = oncePer((conversion) => {
  const { sources, app } = conversion;
  const byType = new Map<JavaType, Usage>();
  const typesIn = (ref: TypeRef): JavaType[] => [sources.find(ref.name) ?? [], ...ref.args.map(typesIn)].flat();
  // What is read of a subclass is read of its base, but not of the base's other subclasses.
  const throughHeirs = new Map<JavaType, Usage>();
  const usageAt = (type: JavaType, among = byType): Usage => {
    if (!among.has(type)) among.set(type, { names: new Set(), members: new Set(), calls: new Set() });
    return among.get(type) as Usage;
  };

  function record(roots: readonly JavaType[], expressions: readonly string[]): void {
    const text = expressions.join(' ');
    for (const [, owner = '', name = ''] of text.matchAll(/@([\w.$]+)@([\w$]+)/g))
      for (const type of typesNamed(conversion)(owner)) usageAt(type).names.add(`@${name}`);
    const found = [...text.replace(/@[\w.$]+@/g, ' ').matchAll(NAME)];
    const named = [...text.matchAll(/@([\w.$]+)@/g)].flatMap(([, name = '']) => typesNamed(conversion)(name));
    const reached = new Set([...roots, ...named]);
    const lowerCase = text.toLowerCase();
    for (const type of reached) {
      for (const each of lineageOf(sources, type)) {
        const usage = usageAt(each, each === type ? byType : throughHeirs);
        for (const [, dot, name = '', bracket] of found) {
          usage.names.add(name);
          if (dot) usage.members.add(name);
          if (bracket) usage.calls.add(name);
        }
      }
      const followed = fieldsOf(sources, type).filter(({ field }) => lowerCase.includes(field.name.toLowerCase()));
      const refs = [...followed.map((seen) => seen.type), ...(type.superclass?.args ?? [])];
      for (const next of refs.flatMap(typesIn)) reached.add(next);
    }
  }

  function parametersOf(mapper: JavaType | undefined, name: string): JavaType[] {
    if (!mapper) return [];
    const methods = lineageOf(sources, mapper).flatMap((each) => each.methods.filter((method) => method.name === name));
    // An inherited method takes what the mapper gives its base, such as the entity.
    const isOwn = mapper.methods.some((method) => method.name === name);
    const given = isOwn ? [] : sources.ancestorsOf(mapper).flatMap(({ ref }) => ref.args);
    return [...methods.flatMap(({ parameters }) => parameters.map(({ type }) => type)), ...given].flatMap(typesIn);
  }

  for (const { namespace, statements } of app.mappers) {
    for (const { id, parameterType, expressions } of statements) {
      const declared = parameterType === undefined ? [] : typesNamed(conversion)(parameterType);
      const texts = expressions.map(({ text }) => text);
      record([...declared, ...parametersOf(sources.find(namespace), simpleName(id))], texts);
    }
  }
  for (const mapper of sources.types.filter(({ kind }) => kind === 'interface')) {
    for (const { name, annotations } of mapper.methods) {
      const expressions = annotations.flatMap((annotation) => expressionsIn(conversion, annotation, mapper));
      if (expressions.length > 0) record(parametersOf(mapper, name), expressions);
    }
  }
  return { byType, throughHeirs };
});

/** A subclass can be passed for its base, so it is read as the base is. A static member's name starts with `@`. */
export function usageOf(conversion: Conversion, type: JavaType): Usage {
  const { byType, throughHeirs } = usages(conversion);
  const all = [throughHeirs.get(type), ...lineageOf(conversion.sources, type).map((each) => byType.get(each))].flatMap(
    (usage) => usage ?? [],
  );
  return {
    names: new Set(all.flatMap(({ names }) => [...names])),
    members: new Set(all.flatMap(({ members }) => [...members])),
    calls: new Set(all.flatMap(({ calls }) => [...calls])),
  };
}

/** The types whose static members mappers name, in XML or in annotations. */
export function namedForStatics(conversion: Conversion): JavaType[] {
  return [...usages(conversion).byType].flatMap(([type, { names }]) =>
    [...names].some((name) => name.startsWith('@')) ? type : [],
  );
}

const WITH_CONSTRUCTOR =
  /<(?:resultMap|association|collection|case)\b([^>]*)>\s*<constructor\s*>([\s\S]*?)<\/constructor/g;

/** For each class that a result map builds through a constructor, the numbers of arguments that it is given. */
export const constructorCalls = oncePer((conversion) => {
  const calls = new Map<JavaType, Set<number>>();
  const add = (type: JavaType, count: number): unknown => calls.set(type, new Set(calls.get(type)).add(count));
  for (const { resource } of conversion.app.mappers) {
    const xml = conversion.project.readText(resource.file).replace(/<!--[\s\S]*?-->/g, '');
    for (const [, attributes = '', args = ''] of xml.matchAll(WITH_CONSTRUCTOR))
      for (const [, name = ''] of attributes.matchAll(/\b(?:type|ofType|javaType|resultType)\s*=\s*["']([^"']+)/g))
        for (const type of typesNamed(conversion)(name)) add(type, args.match(/<(?:idArg|arg)\b/g)?.length ?? 0);
  }
  for (const { annotations, returns } of conversion.sources.types.flatMap(({ methods }) => methods)) {
    const count = annotations.reduce((sum, { name, values }) => {
      if (simpleName(name) === 'ConstructorArgs' && values.value) return sum + itemsOf(values.value).length;
      return simpleName(name) === 'Arg' ? sum + 1 : sum;
    }, 0);
    const type = count > 0 && conversion.sources.find((returns.args.at(-1) ?? returns).name);
    if (type) add(type, count);
  }
  return calls;
});
