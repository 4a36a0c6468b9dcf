import { tsTypeOf } from '../classes/ts-types.js';
import type { Conversion } from '../conversion.js';
import type { JavaMethod, JavaType } from '../java/model.js';
import type { TsModule } from '../output/ts-module.js';
import { docComment, identifier, indent, listOf, memberName, objectOf, quote } from '../output/typescript-text.js';
import { ExampleMembers, methodOf, standIn, TOPIC } from './example-members.js';
import { type Binding, type Column, type Condition, familyOf, readCriteria } from './read-criteria.js';

const criteriaClassOf = (type: JavaType): JavaType | undefined =>
  type.inner.find(({ name, kind }) => name === 'Criteria' && kind === 'class');

/** Whether MyBatis Generator wrote the class, whatever it is called. */
export function isExample({ sources }: Conversion, type: JavaType): boolean {
  const has = (owner: JavaType, field: string): boolean =>
    familyOf(sources, owner).some(({ fields }) => fields.some(({ name }) => name === field));
  const criteria = criteriaClassOf(type);
  return criteria !== undefined && has(type, 'oredCriteria') && has(criteria, 'criteria');
}

/** Whether it is one of the inner classes that `writeExample` writes with their Example. */
export const isPartOfExample = (conversion: Conversion, { name, outer }: JavaType): boolean =>
  /^(?:(?:Generated)?Criteria|Criterion)$/.test(name) && outer !== undefined && isExample(conversion, outer);

const bindingEntries = ({ jdbcType, list }: Binding): Record<string, string | undefined> => ({
  jdbcType: jdbcType && quote(jdbcType),
  list: list && quote(list),
});

function columnCode(conversion: Conversion, module: TsModule, column: Column): string {
  const kind = column.hasLikeInsensitive ? 'caselessColumn' : column.hasLike ? 'textColumn' : 'column';
  const maker = module.value(conversion.output.support('example', kind));
  const type = tsTypeOf(conversion, module, column.type, 'parameter');
  const binding = column.jdbcType || column.list ? `, ${objectOf(bindingEntries(column))}` : '';
  const typeArgument = column.hasLike && type === 'string' ? '' : `<${type}>`;
  return `${memberName(column.property)}: ${maker}${typeArgument}(${quote(column.column)}${binding}),`;
}

function conditionMethod(conversion: Conversion, module: TsModule, method: JavaMethod, condition: Condition): string {
  const names = method.parameters.map(({ name }) => identifier(name));
  const parameters = method.parameters.map(
    ({ type }, i) => `${names[i]}: ${tsTypeOf(conversion, module, type, 'parameter')}`,
  );
  const values = names.map((name) => (condition.isUpperCased ? `${name}.toUpperCase()` : name));
  const options = objectOf({
    property: quote(condition.property ?? method.name),
    ...bindingEntries(condition),
    isList: condition.isList ? 'true' : undefined,
  });
  const args = [quote(condition.text), ...(values.length > 0 ? [`[${values.join(', ')}]`, options] : [])];
  return methodOf(listOf(`${memberName(method.name)}(`, parameters, '): this'), [
    listOf('return this.addCriterion(', args, ');'),
  ]);
}

/** Reports changes to what the shared classes stand for. Gives the message, if criteria would be lost without them. */
function checkSharedParts({ sources, report }: Conversion, type: JavaType, criteria: JavaType): string | undefined {
  const methods = [type, criteria]
    .flatMap((each) => familyOf(sources, each))
    .flatMap(({ constructors, methods }) => [
      ...constructors,
      ...methods.filter(({ name }) => /^(?:or|createCriteria(?:Internal)?|addCriterion)$/.test(name)),
    ]);
  const adder = methods.find(({ name, body }) => name === 'addCriterion' && !/\bthrow\b/.test(body?.text ?? 'throw'));
  if (adder) report.add('note', TOPIC, adder.place, `${type.name} refuses a null value, where its Java did not.`);
  const starter = methods.find(
    ({ name, body }) => name !== 'addCriterion' && /\b(?:and\p{Lu}\w*|add\w*Criterion\w*)\s*\(/u.test(body?.text ?? ''),
  );
  const message = `The criteria that ${type.name} starts with are not converted.`;
  return starter && report.add('todo', TOPIC, starter.place, message);
}

const classOf = (head: string, members: readonly string[]): string =>
  members.length === 0 ? `${head} {}` : methodOf(head, [members.join('\n\n')]);

/** Writes an Example class and its `Criteria`, as a table of columns on the shared implementation. */
export function writeExample(conversion: Conversion, type: JavaType): void {
  const { output, sources, report } = conversion;
  const module = output.moduleOf(type);
  const shared = (name: string): string => module.value(output.support('example', name));
  const criteria = criteriaClassOf(type) as JavaType;
  const name = output.exportOf(type).name;
  const criteriaName = output.exportOf(criteria).name;
  const { columns, others, lists } = readCriteria(sources, criteria);

  const table = columns.map((column) => columnCode(conversion, module, column));
  const tableCode = table.length === 0 ? '{}' : `{\n${indent(table)}\n}`;
  const listsCode = lists.length === 0 ? '' : `, [${lists.map(quote).join(', ')}]`;
  const methods = others.map(({ method, condition }) =>
    condition
      ? conditionMethod(conversion, module, method, condition)
      : standIn(conversion, module, `${type.name}.Criteria`, method),
  );
  module.add(
    classOf(`export class ${criteriaName} extends ${shared('criteriaOf')}(${tableCode}${listsCode})`, methods),
  );

  const members = new ExampleMembers(conversion, module, type);
  const fields = members.fields();
  const lost = checkSharedParts(conversion, type, criteria);
  const start = lost
    ? [listOf(`${module.value(output.support('not-converted', 'notConverted'))}(`, [quote(lost)], ');')]
    : members.initialStatements();
  module.add([
    ...docComment(type.doc),
    classOf(`export class ${name} extends ${shared('Example')}<${criteriaName}>`, [
      ...(fields.length > 0 ? [fields.join('\n')] : []),
      methodOf('constructor()', [`super(${criteriaName});`, ...start]),
      ...members.methods(),
    ]),
  ]);
  module.add(
    methodOf(`export declare namespace ${name}`, [
      `type Criteria = ReturnType<${name}['createCriteria']>;`,
      "type Criterion = Criteria['criteria'][number];",
    ]),
  );
  for (const inner of type.inner.filter((each) => conversion.needed.has(each))) {
    const target = inner.name === 'Criterion' ? 'Criterion' : inner.name === 'GeneratedCriteria' ? 'Criteria' : '';
    if (target) module.add(`export type ${output.exportOf(inner).name} = ${name}.${target};`);
  }
  report.count('Example classes');
}
