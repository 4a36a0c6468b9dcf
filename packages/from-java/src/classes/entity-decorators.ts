import { handlerCode } from '../handlers/handlers.js';
import { annotationOf, type JavaField, type JavaType } from '../java/model.js';
import { objectOf, quote } from '../output/typescript-text.js';
import {
  crudColumn,
  entitiesUnder,
  excludedProperties,
  inheritedAnnotation,
  isEntity,
  tableOf,
  textOf,
} from './entities.js';
import { columnOf, isColumn, isUnrivalled, logicMarks, optionOf, reportRefusal } from './entity-columns.js';
import { oncePer } from './lineage.js';
import { kindOf, type Scope } from './values.js';

const TOPIC = 'Entities';
const ID_TYPES: Readonly<Record<string, string>> = {
  ID_WORKER: 'ASSIGN_ID',
  ID_WORKER_STR: 'ASSIGN_ID',
  UUID: 'ASSIGN_UUID',
};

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

function logicDecorator(scope: Scope, field: JavaField): string[] {
  const { conversion, module, type } = scope;
  const [value, delval] = (logicMarks(conversion, type, field) ?? []).map(({ code, isSql }) =>
    isSql ? `${module.value(conversion.output.tybatis('core', 'raw'))}(${code})` : code,
  );
  return value === undefined ? [] : [decorator(scope, 'TableLogic', { value, delval })];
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
    annotationOf(field, 'TableId') !== undefined ||
    (field.name === 'id' && isUnrivalled(conversion, type, field, 'TableId'));
  const options = {
    column: isId ? undefined : column,
    exist: hides ? 'true' : undefined,
    select: option('select') === 'false' ? 'false' : undefined,
    readOnly: isReadOnly ? 'true' : undefined,
    fill: word('fill', 'DEFAULT'),
    jdbcType: word('jdbcType', 'UNDEFINED'),
    typeHandler: hasHandler ? handlerCode(conversion, module, handler.type.name, field.place, field.type) : undefined,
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

/** The table is always named, since crud's rule for names is not MyBatis-Plus's, and a base's name would be inherited. */
export function classDecorators({ conversion, module, type }: Scope): string[] {
  if (!isEntity(conversion, type)) return [];
  reportRefusal(conversion, type);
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
