import { type Conversion, conversionOf } from '@tybatis/core';
import type { DescribedStatement } from './describer.js';
import type { Method, ModuleWriter } from './module-writer.js';
import { type Mark, type Parameter, ParameterTree } from './parameter-tree.js';
import { boundTypes, readType, type ValueType } from './value-type.js';

export const POSITIONAL = /^(?:param([1-9]\d?)|arg(\d\d?))$/;

function conversionFor(mark: Mark, value: ValueType, { configuration }: ModuleWriter): Conversion {
  const { typeHandler, javaType = '', jdbcType } = mark;
  if (typeHandler || configuration.resolveAlias(javaType)) return 'any';
  if (/^(?:java\.lang\.|_)?boolean$/i.test(javaType)) return 'boolean';
  return conversionOf(configuration, { name: '', ...value }, { jdbcType });
}

function noteUses(marks: readonly Mark[], described: DescribedStatement, writer: ModuleWriter): void {
  for (const rendering of described.placeholders) {
    for (const use of rendering) {
      const isAlike = (each: typeof use | Mark): boolean => each.property === use.property && each.line === use.line;
      const [alike, uses] = [marks.filter(isAlike), rendering.filter(isAlike)];
      const mark = alike[Math.floor((uses.indexOf(use) * alike.length) / uses.length)];
      // Two loops on a line may give their items one name. Then only a rendering with both tells them apart.
      if (!mark || (alike.some(({ target }) => target !== mark.target) && uses.length % alike.length !== 0)) continue;
      const { target, jdbcType = '' } = mark;
      const { value = { type: 'unknown' }, acceptsNull = false } = use;
      const conversion = conversionFor(mark, value, writer);
      if (conversion || value.type !== 'unknown') target.uses.push(boundTypes(value, conversion, writer.rules));
      else if (/CHAR$/.test(jdbcType)) target.hints.add('string');
      if (use.isNullTest || (acceptsNull && value.type === 'unknown')) target.isTested = true;
      else target.acceptsNull = acceptsNull && target.acceptsNull !== false;
    }
  }
}

function noteKeys(root: Parameter, { statement, described, selectKey }: Method, writer: ModuleWriter): void {
  const plain = (name = ''): string => name.replaceAll('_', '').toLowerCase();
  const [sole, other] = root.properties.values();
  const isPositional = [...root.properties.keys()].every((name) => POSITIONAL.test(name));
  for (const [i, property] of statement.keys?.properties.entries() ?? []) {
    const path = property.split('.');
    const isInSole =
      sole && !other && !root.properties.has(path[0] ?? '') && (isPositional || sole.item?.properties.size);
    const key = path.reduce((owner, name) => (owner.item ?? owner).property(name), isInSole ? sole : root);
    const name = plain(statement.keys?.columns[i] ?? path.at(-1));
    const column = (selectKey?.columns ?? described.inserted).find((each) => plain(each.name) === name);
    const value = (column ?? selectKey?.columns[0])?.value ?? { type: selectKey ? 'unknown' : 'integer' };
    const type = statement.keys?.selectKey?.statement.resultMaps[0]?.type;
    const typeHandler = type?.kind === 'value' ? type.handler : undefined;
    const conversion = conversionOf(writer.configuration, { name, ...value }, { typeHandler });
    key.isOutput = true;
    key.uses.splice(0, key.uses.length, [readType(value, conversion, writer.rules)]);
  }
}

/** All that the script, the SQL and the keys of a statement say of its parameter. */
export function inferParameter(method: Method, writer: ModuleWriter): Parameter {
  const tree = new ParameterTree();
  tree.read(method.statement.sqlSource.script ?? []);
  noteUses(tree.placeholders.splice(0), method.described, writer);
  tree.read(method.statement.keys?.selectKey?.statement.sqlSource.script ?? []);
  if (method.selectKey) noteUses(tree.placeholders, method.selectKey, writer);
  noteKeys(tree.root, method, writer);
  return tree.root;
}
