import type { Conversion } from '../conversion.js';
import { handlerCode } from '../handlers/handlers.js';
import { annotationOf, type JavaField, type JavaType } from '../java/model.js';
import { objectOf, quote } from '../output/typescript-text.js';
import {
  crudColumn,
  defaultColumn,
  entitiesUnder,
  excludedProperties,
  inheritedAnnotation,
  isEntity,
  tableOf,
  textOf,
  unbracketed,
} from './entities.js';
import { fieldsOf, oncePer } from './lineage.js';
import { kindOf, type Scope } from './values.js';

const TOPIC = 'Entities';
const ID_TYPES: Readonly<Record<string, string>> = {
  ID_WORKER: 'ASSIGN_ID',
  ID_WORKER_STR: 'ASSIGN_ID',
  UUID: 'ASSIGN_UUID',
};
const NAME = /^(?:`[^`]+`|"[^"]+"|[\p{L}\p{N}_$#]+)$/u;

const firstWithoutIdType = oncePer(() => ({}) as { place?: JavaType['place'] });

function decorator(
  { conversion, module }: Scope,
  name: string,
  options: Record<string, string | undefined> = {},
): string {
  const given = Object.keys(options).filter((key) => options[key] !== undefined);
  const args = given.length === 0 ? '' : given.join() === 'column' ? options.column : objectOf(options, 16);
  return `@${module.value(conversion.output.tybatis('crud', name))}(${args})`;
}

function optionOf(
  conversion: Conversion,
  owner: JavaType,
  field: JavaField,
  annotation: string,
  name: string,
): string | undefined {
  return textOf(conversion, annotationOf(field, annotation)?.values[name], owner);
}

export function isColumn(conversion: Conversion, owner: JavaType, field: JavaField): boolean {
  return (
    !field.modifiers.includes('transient') && optionOf(conversion, owner, field, 'TableField', 'exist') !== 'false'
  );
}

export const isUnselected = (conversion: Conversion, owner: JavaType, field: JavaField): boolean =>
  isColumn(conversion, owner, field) && optionOf(conversion, owner, field, 'TableField', 'select') === 'false';

function columnOf(conversion: Conversion, owner: JavaType, field: JavaField): string {
  const given = optionOf(conversion, owner, field, annotationOf(field, 'TableId') ? 'TableId' : 'TableField', 'value');
  return given === undefined ? defaultColumn(conversion, field.name) : unbracketed(given);
}

/** Whether no entity that has the class's fields marks another one with the annotation. */
function isUnrivalled({ conversion, type }: Scope, field: JavaField, annotation: string): boolean {
  return [...(entitiesUnder(conversion).get(type) ?? [])].every((entity) =>
    fieldsOf(conversion.sources, entity).every(
      (each) => each.field.name === field.name || !annotationOf(each.field, annotation),
    ),
  );
}

function idTypeOf({ conversion, type }: Scope, field: JavaField): string {
  const { app, report } = conversion;
  const own = optionOf(conversion, type, field, 'TableId', 'type') ?? 'NONE';
  const usual = app.dbConfig.idType?.toUpperCase().replaceAll('-', '_') ?? 'ASSIGN_ID';
  const byNumber = ['AUTO', 'INPUT', 'ASSIGN_ID', 'ASSIGN_UUID'][Number(usual)];
  const wanted = own === 'NONE' ? (byNumber ?? usual) : own;
  const isText = kindOf(conversion, field.type) === 'string';
  const entities = [...(entitiesUnder(conversion).get(type) ?? [])];
  if (
    wanted === 'INPUT' &&
    !isText &&
    entities.every((each) => inheritedAnnotation(conversion, each, 'KeySequence')[0])
  ) {
    const message = `${type.name}.${field.name} comes from a @KeySequence. It is AUTO here, so its column needs auto-increment or that sequence as its default.`;
    report.add('note', TOPIC, field.place, message);
    return 'AUTO';
  }
  const known = ID_TYPES[wanted] ?? wanted;
  if (/^(?:AUTO|INPUT|ASSIGN_ID|ASSIGN_UUID)$/.test(known)) {
    if (known === 'ASSIGN_ID' && kindOf(conversion, field.type) === 'int')
      report.add(
        'todo',
        TOPIC,
        field.place,
        `${type.name}.${field.name} is an int, which an ASSIGN_ID does not fit. Give it another type of id.`,
      );
    return known;
  }
  const first = firstWithoutIdType(conversion);
  first.place ??= field.place;
  const message =
    'The configuration leaves the type of ids open. Here, and in each entity like it, a number is AUTO and a text is INPUT.';
  report.add('note', TOPIC, first.place, message);
  return isText ? 'INPUT' : 'AUTO';
}

/** MyBatis-Plus writes a mark into the SQL, in quotes if the field is text. */
function logicMark({ conversion, module }: Scope, field: JavaField, text: string): string {
  if (/^null$/i.test(text)) return 'null';
  if (kindOf(conversion, field.type) === 'string') return quote(text);
  if (/^(?:0|-?[1-9]\d{0,14}|true|false)$/i.test(text)) return text.toLowerCase();
  const quoted = /^'([^']*)'$/.exec(text)?.[1];
  return quoted === undefined
    ? `${module.value(conversion.output.tybatis('core', 'raw'))}(${quote(text)})`
    : quote(quoted);
}

function logicDecorator(scope: Scope, field: JavaField): string[] {
  const { conversion, type } = scope;
  const { logicDeleteField, logicNotDeleteValue = '0', logicDeleteValue = '1' } = conversion.app.dbConfig;
  const isUsual = field.name === logicDeleteField && isUnrivalled(scope, field, 'TableLogic');
  if (!annotationOf(field, 'TableLogic') && !isUsual) return [];
  const mark = (name: string, usual: string): string =>
    logicMark(scope, field, optionOf(conversion, type, field, 'TableLogic', name) ?? usual);
  const [value, delval] = [mark('value', logicNotDeleteValue), mark('delval', logicDeleteValue)];
  const isRefused = value === delval || delval === 'null' || /^\w+\(/.test(value);
  if (isRefused)
    conversion.report.add(
      'todo',
      TOPIC,
      field.place,
      `The marks of the logical delete on ${type.name}.${field.name} are not ones that crud takes, so its mapper's own methods fail.`,
    );
  return [decorator(scope, 'TableLogic', { value, delval })];
}

function reportLacking({ conversion, type }: Scope, field: JavaField, isReadOnly: boolean): void {
  const option = (name: string): string | undefined => optionOf(conversion, type, field, 'TableField', name);
  const strategies = (isReadOnly ? [] : ['insertStrategy', 'updateStrategy', 'strategy']).filter(
    (name) => !/^(?:DEFAULT|NOT_NULL)$/.test(option(name) ?? 'DEFAULT'),
  );
  const lacking = [
    ...[...strategies, 'update', 'numericScale', 'property', 'el'].flatMap((name) =>
      option(name) ? `${name} = ${option(name)}` : [],
    ),
    ...(annotationOf(field, 'OrderBy') ? ['@OrderBy'] : []),
    ...(annotationOf(field, 'Version') && !/^(?:int|long)$/.test(kindOf(conversion, field.type))
      ? ['a @Version that is no whole number']
      : []),
  ];
  if (lacking.length === 0) return;
  const advice =
    strategies.length > 0 ? " A null is never written, and '' always is. A wrapper's set() writes a NULL." : '';
  conversion.report.add(
    'todo',
    TOPIC,
    field.place,
    `${type.name}.${field.name} has ${lacking.join(' and ')}, which crud lacks.${advice}`,
  );
}

/** Crud's decorators for a field of an entity or of an entity's base. `hides` says that a base has the field too. */
export function fieldDecorators(scope: Scope, field: JavaField, hides: boolean): string[] {
  const { conversion, module, type } = scope;
  if (!entitiesUnder(conversion).has(type)) return [];
  if (!isColumn(conversion, type, field) || excludedProperties(conversion, type).includes(field.name))
    return [decorator(scope, 'TableField', { exist: 'false' })];
  const option = (name: string): string | undefined => optionOf(conversion, type, field, 'TableField', name);
  const name = columnOf(conversion, type, field);
  const column = name === crudColumn(field.name) && !hides ? undefined : quote(name);
  const handler = annotationOf(field, 'TableField')?.values.typeHandler;
  const hasHandler = handler?.kind === 'type' && !handler.type.name.endsWith('UnknownTypeHandler');
  const isReadOnly = option('insertStrategy') === 'NEVER' && option('updateStrategy') === 'NEVER';
  const word = (key: string, none: string): string | undefined =>
    (option(key) ?? none) === none ? undefined : quote(option(key) as string);
  const isId =
    annotationOf(field, 'TableId') !== undefined || (field.name === 'id' && isUnrivalled(scope, field, 'TableId'));
  const options = {
    column: isId ? undefined : column,
    exist: hides ? 'true' : undefined,
    select: option('select') === 'false' ? 'false' : undefined,
    readOnly: isReadOnly ? 'true' : undefined,
    fill: word('fill', 'DEFAULT'),
    jdbcType: word('jdbcType', 'UNDEFINED'),
    typeHandler: hasHandler ? handlerCode(conversion, module, handler.type.name, field.place) : undefined,
  };
  reportLacking(scope, field, isReadOnly);
  const javaType = kindOf(conversion, field.type) === 'string' ? quote('string') : undefined;
  return [
    ...(isId ? [decorator(scope, 'TableId', { column, type: quote(idTypeOf(scope, field)), javaType })] : []),
    ...(Object.values(options).some(Boolean) ? [decorator(scope, 'TableField', options)] : []),
    ...(annotationOf(field, 'Version') ? [decorator(scope, 'Version')] : []),
    ...logicDecorator(scope, field),
  ];
}

/** Why crud would refuse the entity. */
function refusalOf(conversion: Conversion, type: JavaType): string | undefined {
  const excluded = excludedProperties(conversion, type);
  const columns = fieldsOf(conversion.sources, type)
    .filter(({ field }, index, all) => all.findIndex((each) => each.field.name === field.name) === index)
    .filter(({ field, owner }) => isColumn(conversion, owner, field) && !excluded.includes(field.name));
  if (columns.length === 0) return 'has no columns';
  const names = columns.map(({ field, owner }) => columnOf(conversion, owner, field));
  const odd = names.find((name) => !NAME.test(name));
  if (odd !== undefined) return `has the column ${odd}, which is not a plain name`;
  const plain = names.map((name) => name.replace(/[`"]/g, '').toLowerCase());
  const twice = plain.find((name, index) => plain.indexOf(name) !== index);
  if (twice !== undefined) return `has two fields for the column ${twice}`;
  const repeated = ['TableId', 'Version', 'TableLogic'].find(
    (name) => columns.filter(({ field }) => annotationOf(field, name)).length > 1,
  );
  return repeated && `has @${repeated} on several fields`;
}

/** The table is always named, since crud's rule for names is not MyBatis-Plus's, and a base's name would be inherited. */
export function classDecorators({ conversion, module, type }: Scope): string[] {
  if (!isEntity(conversion, type)) return [];
  const refusal = refusalOf(conversion, type);
  if (refusal)
    conversion.report.add(
      'todo',
      TOPIC,
      type.place,
      `${type.name} ${refusal}, so the methods that its mapper has from BaseMapper fail.`,
    );
  const resultMap = inheritedAnnotation(conversion, type, 'TableName')[0]?.values.resultMap;
  if (textOf(conversion, resultMap, type))
    conversion.report.add(
      'todo',
      TOPIC,
      type.place,
      `The resultMap in the @TableName of ${type.name} is not used: BaseMapper's methods read the fields alone.`,
    );
  return [`@${module.value(conversion.output.tybatis('crud', 'TableName'))}(${quote(tableOf(conversion, type))})`];
}

export const notAColumn = (scope: Scope): string => decorator(scope, 'TableField', { exist: 'false' });
