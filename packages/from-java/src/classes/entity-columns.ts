import type { Conversion } from '../conversion.js';
import { annotationOf, type JavaField, type JavaType } from '../java/model.js';
import { quote } from '../output/typescript-text.js';
import { defaultColumn, entitiesUnder, excludedProperties, tableOf, textOf, unbracketed } from './entities.js';
import { fieldsOf } from './lineage.js';
import { kindOf } from './values.js';

const PART = '(?:`[^`]+`|"[^"]+"|[^\\s"`.()]+)';
const NAME = new RegExp(`^${PART}$`);
const TABLE = new RegExp(`^${PART}(?:\\.${PART})*$`);

export function optionOf(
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

export function columnOf(conversion: Conversion, owner: JavaType, field: JavaField): string {
  const given = optionOf(conversion, owner, field, annotationOf(field, 'TableId') ? 'TableId' : 'TableField', 'value');
  return given === undefined ? defaultColumn(conversion, field.name) : unbracketed(given);
}

/** Whether no entity that has the class's fields marks another one with the annotation. */
export function isUnrivalled(conversion: Conversion, type: JavaType, field: JavaField, annotation: string): boolean {
  return [...(entitiesUnder(conversion).get(type) ?? [])].every((entity) =>
    fieldsOf(conversion.sources, entity).every(
      (each) => each.field.name === field.name || !annotationOf(each.field, annotation),
    ),
  );
}

/** What live and deleted rows hold, if the field says which a row is. MyBatis-Plus quotes these only for text. */
export function logicMarks(
  conversion: Conversion,
  owner: JavaType,
  field: JavaField,
): { code: string; isSql?: boolean }[] | undefined {
  const { logicDeleteField, logicNotDeleteValue = '0', logicDeleteValue = '1' } = conversion.app.dbConfig;
  const isUsual = field.name === logicDeleteField && isUnrivalled(conversion, owner, field, 'TableLogic');
  if (!annotationOf(field, 'TableLogic') && !isUsual) return undefined;
  return Object.entries({ value: logicNotDeleteValue, delval: logicDeleteValue }).map(([name, usual]) => {
    const text = optionOf(conversion, owner, field, 'TableLogic', name) ?? usual;
    if (/^null$/i.test(text)) return { code: 'null' };
    if (kindOf(conversion, field.type) === 'string') return { code: quote(text) };
    if (/^(?:0|-?[1-9]\d{0,14}|true|false)$/i.test(text)) return { code: text.toLowerCase() };
    const quoted = /^'([^']*)'$/.exec(text)?.[1];
    return { code: quote(quoted ?? text), isSql: quoted === undefined };
  });
}

function refusalOf(conversion: Conversion, type: JavaType): string | undefined {
  const excluded = excludedProperties(conversion, type);
  const columns = fieldsOf(conversion.sources, type)
    .filter(({ field }, index, all) => all.findIndex((each) => each.field.name === field.name) === index)
    .filter(({ field, owner }) => isColumn(conversion, owner, field) && !excluded.includes(field.name));
  if (!TABLE.test(tableOf(conversion, type))) return 'has a table name that is not plain';
  if (columns.length === 0 || columns.every(({ field, owner }) => isUnselected(conversion, owner, field)))
    return 'has no columns to read';
  const names = columns.map(({ field, owner }) => columnOf(conversion, owner, field));
  const odd = names.find((name) => !NAME.test(name));
  if (odd !== undefined) return `has the column ${odd}, which is not a plain name`;
  const plain = names.map((name) => name.replace(/[`"]/g, '').toLowerCase());
  const twice = plain.find((name, index) => plain.indexOf(name) !== index);
  if (twice !== undefined) return `has two fields for the column ${twice}`;
  const marks = columns.flatMap(({ field, owner }) => [logicMarks(conversion, owner, field) ?? []]);
  if (marks.some(([live, gone]) => live && gone && (live.isSql || gone.code === 'null' || live.code === gone.code)))
    return 'has marks for a logical delete that crud does not take';
  const repeated = ['TableId', 'Version', 'TableLogic'].find(
    (name) => columns.filter(({ field }) => annotationOf(field, name)).length > 1,
  );
  return repeated && `has @${repeated} on several fields`;
}

/** The other mappers still load beside one whose entity crud refuses. */
export function reportRefusal(conversion: Conversion, type: JavaType): void {
  const refusal = refusalOf(conversion, type);
  const message = `${type.name} ${refusal}, so its mapper fails when it is used.`;
  if (refusal) conversion.report.add('todo', 'Entities', type.place, message);
}
