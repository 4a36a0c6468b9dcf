import { inferParameter, POSITIONAL } from './infer-parameter.js';
import type { Method, ModuleWriter } from './module-writer.js';
import type { Parameter } from './parameter-tree.js';
import { arrayOf, interfaceOf, memberName, pascalCase, quote, union } from './typescript-text.js';

interface Argument {
  readonly name: string;
  readonly type: string;
  readonly isOptional?: boolean;
}

export interface Signature {
  readonly parameters: readonly Argument[];
  /** For `Param`, where the arguments need names. */
  readonly names?: readonly string[];
}

const COLLECTION_NAMES = ['list', 'collection', 'array'];
/** In the types of `@tybatis/crud`'s wrappers, these may be null. */
const NULLABLE_OF_WRAPPER = /\.sql(?:Select|Set)$/;
/** An enum's labels, and any other string. */
const ENUM = /\(string & \{\}\)(?: \| (?:string|number|null))*$/;
/** Words that cannot name an argument. */
const RESERVED =
  /^(?:arguments|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|eval|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|public|return|static|super|switch|this|throw|true|try|typeof|var|void|while|with|yield)$/;

const isOptional = (value: Parameter): boolean => !value.isRequired || value.isOutput;
const mayBeNull = (value: Parameter): boolean =>
  !value.isOutput && (value.acceptsNull === true || (value.isTested && (isOptional(value) || !value.item)));

/** Whether the statement uses the parameter as a whole, and no name in it. */
const isWhole = ({ item, properties, uses, isRequired, isTested, askedKeys }: Parameter): boolean =>
  item !== undefined || (properties.size === 0 && (uses.length > 0 || isRequired || isTested || askedKeys.size > 0));

type TypeOf = (value: Parameter, path: string, name: string) => string;

/** Both declare the types that they need. `ownType` is without annotations and without null. */
function typesFor(method: Method, writer: ModuleWriter): { typeOf: TypeOf; ownType: TypeOf } {
  function scalarType({ uses, hints }: Parameter): string {
    const common = uses[0]?.filter((type) => uses.every((use) => use.includes(type)));
    if (common) return union(...(common.length > 0 ? common : uses.flat()));
    if (!hints.has('text')) return union(...hints);
    writer.imports.add('type RawSql');
    return 'string | number | RawSql';
  }

  function ownType(value: Parameter, path: string, name: string): string {
    if (value.item) {
      const item = typeOf(value.item, `${path}[]`, `${name}Item`);
      return union(`readonly ${arrayOf(item)}`, value.hasKeys && `Readonly<Record<string, ${item}>>`);
    }
    if (value.properties.size === 0) return scalarType(value);
    if ([...value.properties.keys()].every((key) => key === 'size' || key === 'length') && path !== '')
      return 'unknown';
    for (const [key, isRead] of value.askedKeys) value.property(key).isTested ||= isRead;
    const claimed = writer.names.claim(name);
    const members = [...value.properties].map(([key, each]) => {
      const type = typeOf(each, [path.replace(/\[\]$/, ''), key].filter(Boolean).join('.'), name + pascalCase(key));
      return `${memberName(key)}${isOptional(each) ? '?' : ''}: ${type}`;
    });
    writer.declarations.push(interfaceOf(claimed, members));
    return claimed;
  }

  function typeOf(value: Parameter, path: string, name: string): string {
    const override = method.annotations.params.get(path);
    if (override) override.isUsed = true;
    const isNullable = mayBeNull(value) || (value.hints.has('text') && NULLABLE_OF_WRAPPER.test(path));
    return union(override?.type ?? ownType(value, path, name), isNullable && 'null');
  }

  return { typeOf, ownType };
}

/** Declares `…Params`, with each name that the statement uses. How a method's arguments fill those is up to its author. */
export function declareParameters(method: Method, writer: ModuleWriter): void {
  const root = inferParameter(method, writer);
  const { typeOf, ownType } = typesFor(method, writer);
  const stem = `${method.stem}Params`;
  if (isWhole(root)) {
    const type = typeOf(root, '_parameter', stem);
    writer.declarations.push(`export type ${writer.names.claim(stem)} = ${type};`);
  } else if (root.properties.size > 0) ownType(root, '', stem);
}

/** The arguments of a method. Declares the types that they need. */
export function signatureOf(method: Method, writer: ModuleWriter): Signature {
  if (!method.statement.sqlSource.script)
    return { parameters: [{ name: 'parameter', type: 'unknown', isOptional: true }] };
  const root = inferParameter(method, writer);
  const { typeOf, ownType } = typesFor(method, writer);
  const stem = `${method.stem}Params`;
  const entries = [...root.properties];
  if (isWhole(root)) {
    const type = typeOf(root, '_parameter', stem);
    return { parameters: [{ name: 'parameter', type, isOptional: !root.isRequired }] };
  }
  const [first] = entries;
  if (!first) return { parameters: [] };

  const positions = entries
    .map(([key]) => POSITIONAL.exec(key))
    .map((found) => Number(found?.[1] ?? Number(found?.[2]) + 1));
  if (positions.every((position) => position > 0) && new Set(positions).size === positions.length) {
    const all = Array.from({ length: Math.max(...positions) }, (_, i) => entries[positions.indexOf(i + 1)]);
    const parameters = all.map((entry, i) => {
      if (!entry) return { name: `param${i + 1}`, type: 'unknown' };
      const type = typeOf(entry[1], entry[0], `${method.stem}Param${i + 1}`);
      return { name: entry[0], type: union(type, isOptional(entry[1]) && 'undefined') };
    });
    return { parameters, names: all.map((entry, i) => quote(entry?.[0] ?? `param${i + 1}`)) };
  }

  const [key, value] = first;
  const isList = value.item !== undefined && !value.hasKeys && COLLECTION_NAMES.includes(key);
  const isScalar = !value.item && value.properties.size === 0 && !value.isOutput;
  // Only an object can lack a key.
  const isAsked = root.askedKeys.size > 0;
  if (entries.length === 1 && (isList || isScalar) && !isAsked) {
    const type = typeOf(value, key, stem);
    const name = memberName(key) === key && !RESERVED.test(key) ? key : 'value';
    // An object passed bare would be taken for the owner of the name.
    const isBare =
      isList ||
      ENUM.test(type) ||
      type.split(' | ').every((each) => /^(?:string|number|bigint|boolean|Date|Buffer|RawSql|null)$/.test(each));
    return {
      parameters: [{ name, type, isOptional: isOptional(value) }],
      names: isBare ? undefined : [quote(key)],
    };
  }
  const mayBeLeftOut = (!isAsked || root.isTested) && entries.every(([, each]) => !each.isRequired && !each.isOutput);
  return { parameters: [{ name: 'params', type: ownType(root, '', stem), isOptional: mayBeLeftOut }] };
}
