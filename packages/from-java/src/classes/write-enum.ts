import type { Conversion } from '../conversion.js';
import { capitalized } from '../java/first-letter.js';
import type { EnumConstant, JavaType } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { docComment, indent, listOf, memberName, quote } from '../output/typescript-text.js';
import { assignmentsOf, constructorsOf } from './constructors.js';
import { isIEnum, readMembers, returnedName, storedField } from './enum-values.js';
import { isStatic, oncePer, ownFields, propertyOf } from './lineage.js';
import { resultOf, translate } from './translate.js';
import { attempt, type Scope, variable } from './values.js';

const TOPIC = 'Enums';

/** The enums that core cannot store by itself. */
const withHandlers = oncePer(() => new Set<JavaType>());

/** The code of those of a constant's fields that are simple values. */
function fieldValues(scope: Scope, { args }: EnumConstant): Map<string, string> {
  const [only, other] = constructorsOf(scope.type).filter(({ parameters }) => parameters.length === args.length);
  if (!only || other) return new Map();
  const given = args.map((arg) => attempt(() => translate(scope, arg)) ?? { code: '', kind: '' });
  const values = [...assignmentsOf(scope, only, given).values];
  // Anything else might not exist yet when the enum is loaded.
  return new Map(values.filter(([, code]) => /^(?:'|-?\d|(?:true|false|null)$)/.test(code)));
}

function objectConstant(scope: Scope, values: ReadonlyMap<string, string>, read: readonly string[]): string {
  const { conversion, module, type } = scope;
  const fields = ownFields(type);
  const items = [...values].map(([name, code]) => `${memberName(name)}: ${code}`);
  const failure = (name: string, place: JavaType['place']): string => {
    const message = `A mapper may read ${name} of the enum ${type.name}, which is not carried over.`;
    const notConverted = module.value(conversion.output.support('not-converted', 'notConverted'));
    return `${notConverted}(${quote(conversion.report.add('todo', TOPIC, place, message))})`;
  };
  const isRead = (name: string): boolean => read.some((each) => each === name || propertyOf(each) === name);
  const getters = type.methods.filter(
    (method) => !isStatic(method) && (read.includes(method.name) || read.includes(propertyOf(method.name) ?? '')),
  );
  const locals = new Map(
    fields.flatMap(({ name, type: ref }) => {
      const code = values.get(name);
      return code
        ? [[`this.${name}`, { ...variable(conversion, code, ref), isNullable: code === 'null' }] as const]
        : [];
    }),
  );
  for (const method of getters) {
    const isPlain = returnedName(method) === propertyOf(method.name) && values.has(returnedName(method) ?? '');
    if (isPlain || values.has(method.name)) continue;
    const value = method.parameters.length === 0 ? attempt(() => resultOf({ ...scope, locals }, method)) : undefined;
    items.push(`${memberName(method.name)}: () => ${value?.code ?? failure(`${method.name}()`, method.place)}`);
  }
  for (const { name, place } of fields) {
    if (values.has(name) || !isRead(name) || getters.some((method) => propertyOf(method.name) === name)) continue;
    items.push(`${memberName(`get${capitalized(name)}`)}: () => ${failure(name, place)}`);
  }
  return listOf('{', [...new Map(items.map((item) => [item.split(':')[0], item])).values()], '}', 30);
}

/** An object of constants, each its name, the value that it is stored by, or an object where mappers read its fields. */
export function writeEnum(conversion: Conversion, type: JavaType): void {
  const { sources, output, report } = conversion;
  const module = output.moduleOf(type);
  const { name } = output.exportOf(type);
  const scope: Scope = { conversion, module, type, locals: new Map(), isStatic: true };
  const read = readMembers(conversion, type);
  const stored = storedField(sources, type);
  const values = type.constants.map((constant) =>
    stored || read.length > 0 ? fieldValues(scope, constant) : new Map<string, string>(),
  );
  const isKnown = stored ? values.every((each) => each.has(stored.name)) : !isIEnum(sources, type);

  const lines = type.constants.flatMap((constant, index) => {
    const own = values[index] as Map<string, string>;
    const plain = (isKnown && stored && own.get(stored.name)) || quote(constant.name);
    const code = read.length > 0 ? objectConstant(scope, own, read) : plain;
    return [...docComment(constant.doc), `${memberName(constant.name)}: ${code},`];
  });
  const body = lines.length > 0 ? `{\n${indent(lines)}\n}` : '{}';
  const enumOf = (): string => module.value(output.support('enum-constant', 'enumOf'));
  const code = read.length > 0 ? `${enumOf()}(${body}${stored ? `, ${quote(stored.name)}` : ''})` : `${body} as const`;
  module.add([
    ...docComment(type.doc),
    `export const ${name} = ${code};`,
    `export type ${name} = (typeof ${name})[keyof typeof ${name}];`,
  ]);
  if (!isKnown)
    unknownValues(conversion).set(
      type,
      report.add('todo', TOPIC, type.place, `The values by which ${type.name} is stored are not plain constants.`),
    );
  if (stored || !isKnown || read.length > 0) withHandlers(conversion).add(type);
  if (read.length > 0)
    report.add(
      'note',
      TOPIC,
      type.place,
      `A mapper may read ${read.join(', ')} of ${type.name}, so its constants are objects. Pass those, not their names.`,
    );
}

const unknownValues = oncePer(() => new Map<JavaType, string>());

/** The code of the configuration's `typeHandlers` entries for enums that are objects, or are stored by a field. */
export function enumHandlers(conversion: Conversion, module: TsModule): string[] {
  const { output } = conversion;
  const support = (name: string): string => module.value(output.support('enum-constant', name));
  const types = [...withHandlers(conversion)];
  const entries = types.map((type) => {
    const message = unknownValues(conversion).get(type);
    const name = module.value(output.exportOf(type));
    const fails =
      message && `() => ${module.value(output.support('not-converted', 'notConverted'))}(${quote(message)})`;
    const handler = fails
      ? listOf('{', [`toDatabase: ${fails}`, `fromDatabase: ${fails}`], '}')
      : `${support('enumHandler')}(${name})`;
    return listOf('{', [`javaType: ${quote(type.binaryName)}`, `handler: ${handler}`], '}', 8);
  });
  if (types.some((type) => readMembers(conversion, type).length > 0))
    entries.push(`{ javaType: ${support('EnumConstant')}, handler: ${support('enumHandler')}({}) }`);
  return entries;
}
