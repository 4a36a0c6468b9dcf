import type { Conversion } from '../conversion.js';
import type { JavaField, TypeRef } from '../java/model.js';
import { docComment, memberName } from '../output/typescript-text.js';
import { addFieldType, type Draft, declaredType, failure } from './draft.js';
import { entitiesUnder, excludedProperties, isEntity } from './entities.js';
import { isUnselected } from './entity-columns.js';
import { fieldDecorators, notAColumn } from './entity-decorators.js';
import { containerOf, isAnything, isPrimitive, isSortedSet, scalarOf } from './jdk-types.js';
import { isStatic, oncePer, ownFields } from './lineage.js';
import { translate } from './translate.js';
import { isWritable } from './ts-types.js';
import { access, assigned, attempt } from './values.js';

const TOPIC = 'Fields';

const reportedTypes = oncePer(() => new Set<string>());

function reportUnknown(conversion: Conversion, ref: TypeRef, field: JavaField): void {
  for (const arg of ref.args) reportUnknown(conversion, arg, field);
  const item = { ...ref, dimensions: 0 };
  const type = conversion.sources.find(ref.name);
  const isKnown = type ? isWritable(type) : ref.isVariable || scalarOf(item) || containerOf(item) || isAnything(item);
  if (isKnown || reportedTypes(conversion).has(ref.name)) return;
  reportedTypes(conversion).add(ref.name);
  const message = `${ref.name} is ${type ? 'an interface' : 'not among the sources'}, so fields of that type, such as ${field.name}, are unknown and not converted.`;
  conversion.report.add(
    type || ref.name.startsWith('java.') ? 'note' : 'todo',
    'Missing classes',
    field.place,
    message,
  );
}

function zeroOf(ref: TypeRef): string {
  if (!isPrimitive(ref)) return 'null';
  return ref.name === 'boolean' ? 'false' : ref.name === 'char' ? "'\\0'" : '0';
}

function initialOf(draft: Draft, field: JavaField): string {
  const { initializer, name, type: ref } = field;
  const fromConstructor = draft.starts.get(name);
  if (fromConstructor !== undefined || !initializer) return fromConstructor ?? zeroOf(ref);
  const code = attempt(() => assigned(draft, translate({ ...draft, isStatic: true }, initializer), ref));
  if (code !== undefined) return code;
  const message = `The initializer of ${draft.type.name}.${name} is not carried over, so it starts as ${zeroOf(ref)}.`;
  draft.conversion.report.add('todo', TOPIC, field.place, message);
  return zeroOf(ref);
}

function fieldCode(draft: Draft, field: JavaField, hidden: TypeRef | undefined): string {
  const { conversion, type } = draft;
  reportUnknown(conversion, field.type, field);
  if (isSortedSet(field.type)) {
    const message = `${type.name}.${field.name} is a sorted set. Here it keeps the order of its rows.`;
    conversion.report.add('todo', TOPIC, field.place, message);
  }
  let initial = initialOf(draft, field);
  addFieldType(draft, field.name, field.type, initial !== 'null');
  let declared = declaredType(draft, field.type);
  if (entitiesUnder(conversion).has(type) && isUnselected(conversion, type, field) && initial !== 'null') {
    const message = `${type.name}.${field.name} is not selected, so it starts as null, and an update leaves its column alone.`;
    conversion.report.add('note', TOPIC, field.place, message);
    [initial, declared] = ['null', isPrimitive(field.type) ? `${declared} | null` : declared];
  }
  const isRetyped = hidden && declaredType(draft, hidden) !== declared && declaredType(draft, hidden) !== 'unknown';
  if (isRetyped)
    conversion.report.add(
      'note',
      TOPIC,
      field.place,
      `${type.name}.${field.name} hides a field of another type, so it is typed as any.`,
    );
  const decorators = fieldDecorators(draft, field, hidden !== undefined);
  const line = `${memberName(field.name)}: ${isRetyped ? 'any' : declared} = ${initial};`;
  const oneLine = [...decorators, line].join(' ');
  return [
    ...docComment(field.doc),
    ...(oneLine.length <= 118 && !oneLine.includes('\n') ? [oneLine] : [...decorators, line]),
  ].join('\n');
}

/** The declarations of the class's own fields. It also says what the class changes of inherited ones. */
export function fieldsCode(draft: Draft): string[] {
  const { conversion, type } = draft;
  const own = ownFields(type);
  const inherited = draft.fields.filter(({ owner }) => owner !== type);
  const lines = own.map((field) =>
    fieldCode(draft, field, inherited.find((each) => each.field.name === field.name)?.type),
  );
  const excluded = isEntity(conversion, type) ? excludedProperties(conversion, type) : [];
  const done = new Set(own.map(({ name }) => name));
  for (const { field, type: ref } of inherited) {
    if (done.has(field.name)) continue;
    done.add(field.name);
    if (field.type.isVariable) addFieldType(draft, field.name, ref);
    const start = draft.starts.get(field.name);
    if (start) draft.setup.unshift(`${access('this', field.name)} = ${start};`);
    if (excluded.includes(field.name))
      lines.push(`${notAColumn(draft)} ${memberName(field.name)}: ${declaredType(draft, ref)} = ${zeroOf(ref)};`);
  }
  return lines;
}

/** Simple constants, and any that a mapper names as `@Class@NAME`. */
export function constantsCode(draft: Draft): string[] {
  const { type } = draft;
  const used = draft.usage.names;
  return type.fields.filter(isStatic).flatMap(({ name, type: ref, initializer, modifiers, doc, place }) => {
    const isUsed = used.has(`@${name}`);
    const isSimple = modifiers.includes('final') && !modifiers.includes('private') && scalarOf(ref);
    if (/^(?:serialVersionUID|name|length|prototype|fieldTypes)$/.test(name) || !(isUsed || isSimple)) return [];
    const code =
      initializer && attempt(() => assigned(draft, translate({ ...draft, isStatic: true }, initializer), ref));
    if (code)
      return [
        ...docComment(doc),
        `static readonly ${memberName(name)}: ${declaredType(draft, ref, true).replace(code === 'null' ? /$/ : / \| null$/, '')} = ${code};`,
      ].join('\n');
    if (!isUsed) return [];
    const fails = failure(draft, TOPIC, place, `${type.name}.${name} is not a simple constant, and a mapper reads it.`);
    return `static get ${memberName(name)}(): never {\n  return ${fails};\n}`;
  });
}
