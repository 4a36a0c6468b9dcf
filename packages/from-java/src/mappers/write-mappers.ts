import type { Conversion } from '../conversion.js';
import { type JavaType, simpleName } from '../java/model.js';
import { docComment, indent, quote } from '../output/typescript-text.js';
import { checkReferences } from './check-references.js';
import { cacheDecorators, reportAnnotations, xmlDependsOnDatabase } from './class-annotations.js';
import { Code, callOf } from './code.js';
import { findMappers, plusAncestorOf } from './find-mappers.js';
import { type Method, methodsOf } from './mapper-methods.js';
import { type Member, PLUS_METHODS, planMembers, works } from './plan-mapper.js';
import { unportedOverloads } from './unported-overloads.js';
import { MemberWriter } from './write-members.js';

interface MapperPlan {
  readonly type: JavaType;
  /** Its MyBatis-Plus entity. */
  readonly entity: JavaType | undefined;
  /** The project's own MyBatis-Plus base, whose default methods are written once. */
  readonly base: JavaType | undefined;
  readonly members: readonly Member[];
}

function defaultsOf(conversion: Conversion, type: JavaType): Method[] {
  return methodsOf(conversion, type).filter(({ body }) => body);
}

function entityOf(conversion: Conversion, type: JavaType): JavaType | undefined {
  const { sources, report } = conversion;
  const plus = plusAncestorOf(conversion, type);
  const named = plus?.ref.args[0];
  const found = named && !named.isVariable ? sources.find(named.name) : undefined;
  const entity = found?.kind === 'class' ? found : undefined;
  for (const { ref } of sources.ancestorsOf(type).filter((ancestor) => !ancestor.type)) {
    const isPlus = ref.name === plus?.ref.name;
    if (ref.name.startsWith('java.') || (isPlus && entity && simpleName(ref.name) === 'BaseMapper')) continue;
    const heir = sources.types.find(
      ({ interfaces }) => isPlus && entity && interfaces.some(({ name }) => name === ref.name),
    );
    const message = heir
      ? `${ref.name} is taken for MyBatis-Plus's BaseMapper. The methods that it adds are not converted.`
      : `${type.name} lacks the methods of ${ref.name}, since ${isPlus ? 'it names no entity' : 'that is not'} among the sources.`;
    report.add('todo', 'Mappers', (heir ?? type).place, message);
  }
  return entity;
}

function planMapper(conversion: Conversion, type: JavaType, mappers: ReadonlySet<JavaType>): MapperPlan {
  const entity = entityOf(conversion, type);
  const ancestors = conversion.sources.ancestorsOf(type).flatMap((ancestor) => ancestor.type ?? []);
  const isBase = (each: JavaType): boolean =>
    !mappers.has(each) && plusAncestorOf(conversion, each) !== undefined && defaultsOf(conversion, each).length > 0;
  const base = entity && ancestors.find(isBase);
  const shared = new Set(base ? defaultsOf(conversion, base).map(({ place }) => place) : []);
  const methods = methodsOf(conversion, type);
  const ownNames = new Set(methods.filter(({ place }) => !shared.has(place)).map(({ name }) => name));
  // A name that the mapper declares again takes the base's overloads along, unless BaseMapper sorts them out.
  const own = methods.filter(
    ({ name, place }) => !shared.has(place) || (ownNames.has(name) && !PLUS_METHODS.has(name)),
  );
  for (const each of [type, ...ancestors]) reportAnnotations(conversion, each, each.name);
  for (const method of own.filter(({ body }) => !body))
    reportAnnotations(conversion, method, `${method.owner.name}.${method.name}`);
  return { type, entity, base, members: planMembers(conversion, type, own, entity !== undefined) };
}

function classOf(decorators: readonly string[], head: string, members: readonly string[]): string[] {
  const body = members.length > 0 ? `{\n${indent(members.join('\n\n'))}\n}` : '{}';
  return [...decorators.map((each) => `@${each}`), `${head} ${body}`];
}

/** A function that gives an entity's mapper its base class. */
function writeBase(conversion: Conversion, base: JavaType): void {
  const { output } = conversion;
  const module = output.moduleOf(base);
  const named = plusAncestorOf(conversion, base)?.ref.args[0];
  const variable = named?.isVariable && /^[A-Z]\d?$/.test(named.name) ? named.name : 'TEntity';
  const writer = new MemberWriter(conversion, base, new Set([variable]));
  const members = planMembers(conversion, base, defaultsOf(conversion, base), true);
  const { name } = output.exportOf(base);
  const own = members.filter((member) => !PLUS_METHODS.has(member.name)).map((member) => writer.write(member));
  const head = `class ${name}Of extends ${writer.support('plus-mapper', 'PlusMapper')}(entity)`;
  module.add([
    ...docComment(base.doc),
    `export function ${name}<${variable} extends object>(entity: ${module.type(output.tybatis('crud', 'EntityClass'))}<${variable}>) {`,
    indent([...classOf(unportedOverloads(conversion, base, writer, members), head, own), `return ${name}Of;`]),
    '}',
  ]);
}

function parentOf(
  conversion: Conversion,
  { type, base, members }: MapperPlan,
  entity: string,
  writer: MemberWriter,
): string {
  if (!base) return `${writer.support('plus-mapper', 'PlusMapper')}(${entity})`;
  const parent = `${conversion.output.moduleOf(type).value(conversion.output.exportOf(base))}(${entity})`;
  const inherited = new Set(defaultsOf(conversion, base).map(({ name }) => name));
  const again = members.map(({ name }) => name).filter((name) => inherited.has(name) && !PLUS_METHODS.has(name));
  return again.length === 0 ? parent : callOf(writer.support('plus-mapper', 'redeclaring'), new Code(parent), ...again);
}

function writeMapper(conversion: Conversion, plan: MapperPlan): void {
  const { output } = conversion;
  const { type, members } = plan;
  const module = output.moduleOf(type);
  const writer = new MemberWriter(conversion, type);
  const entity = plan.entity && module.value(conversion.need(plan.entity));
  const written = members.flatMap((member) => {
    if (!entity || !PLUS_METHODS.has(member.name)) return writer.write(member);
    const inherited = `${writer.support('plus-mapper', 'PlusMapper')}<${entity}>[${quote(member.name)}]`;
    return works(member) ? writer.write(member, inherited) : [];
  });
  const dependsOnDatabase =
    xmlDependsOnDatabase(conversion, type) ||
    members.some(({ annotated }) => annotated?.statements.every(({ databaseId }) => databaseId));
  const decorators = [
    callOf(writer.core('Mapper'), type.binaryName, { allowMissingStatements: dependsOnDatabase || undefined }),
    ...cacheDecorators(conversion, type, writer),
    ...(entity ? unportedOverloads(conversion, type, writer, members) : []),
  ];
  const parent = entity ? ` extends ${parentOf(conversion, plan, entity, writer)}` : '';
  const head = `export class ${output.exportOf(type).name}${parent}`;
  module.add([...docComment(type.doc), ...classOf(decorators, head, written)]);
}

function count({ report }: Conversion, { members }: MapperPlan): void {
  const bodiless = members.flatMap(({ overloads }) => overloads).filter(({ method }) => !method.body);
  report.count('mappers');
  report.count('mapper methods without a Java body', bodiless.length);
  report.count('of those, methods converted', bodiless.filter(({ failure }) => failure === undefined).length);
}

/** Writes a class for each mapper interface, and gives those that were written. */
export function writeMappers(conversion: Conversion): JavaType[] {
  const orReport = <T>(type: JavaType, work: () => T): T[] => {
    try {
      return [work()];
    } catch (error) {
      conversion.report.add(
        'todo',
        'Mappers',
        type.place,
        `${type.name} is left out: the converter failed on it. ${error}`,
      );
      return [];
    }
  };
  const mappers = new Set(findMappers(conversion));
  const plans = [...mappers].flatMap((type) => orReport(type, () => planMapper(conversion, type, mappers)));
  checkReferences(conversion, plans);
  const bases = [...new Set(plans.flatMap(({ base }) => base ?? []))].flatMap((base) =>
    orReport(base, () => {
      writeBase(conversion, base);
      return base;
    }),
  );
  return plans.flatMap((plan) =>
    orReport(plan.type, () => {
      writeMapper(conversion, { ...plan, base: bases.find((base) => base === plan.base) });
      count(conversion, plan);
      return plan.type;
    }),
  );
}
