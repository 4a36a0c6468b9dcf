import { capitalized, uncapitalized } from '../java/first-letter.js';
import type { Expression, JavaMethod, JavaSources, JavaType, TypeRef } from '../java/model.js';
import { simpleName } from '../java/model.js';

/** Where and how a criterion's values are bound. */
export interface Binding {
  readonly jdbcType?: 'DATE' | 'TIME';
  /** The list that a column with a type handler has to itself, such as `tagsCriteria`. */
  readonly list?: string;
}

/** A method that adds one criterion of constant text, with its parameters as the values. */
export interface Condition extends Binding {
  readonly text: string;
  readonly property: string | undefined;
  readonly isList: boolean;
  /** Whether the value is passed as `value.toUpperCase()`. */
  readonly isUpperCased: boolean;
}

/** A column that has all of Generator's methods, unchanged. */
export interface Column extends Binding {
  readonly property: string;
  readonly column: string;
  readonly type: TypeRef;
  readonly hasLike: boolean;
  readonly hasLikeInsensitive: boolean;
}

export interface CriteriaModel {
  readonly columns: readonly Column[];
  /** The methods that no column accounts for, with their conditions if they are plain. */
  readonly others: readonly { readonly method: JavaMethod; readonly condition: Condition | undefined }[];
  readonly lists: readonly string[];
}

type Operators = Readonly<Record<string, readonly [sql: string, values: number]>>;

const OPERATORS: Operators = {
  IsNull: ['is null', 0],
  IsNotNull: ['is not null', 0],
  EqualTo: ['=', 1],
  NotEqualTo: ['<>', 1],
  GreaterThan: ['>', 1],
  GreaterThanOrEqualTo: ['>=', 1],
  LessThan: ['<', 1],
  LessThanOrEqualTo: ['<=', 1],
  In: ['in', 1],
  NotIn: ['not in', 1],
  Between: ['between', 2],
  NotBetween: ['not between', 2],
};
const LIKES: Operators = { Like: ['like', 1], NotLike: ['not like', 1] };

export const isNamed = (expression: Expression | undefined, name: string | undefined): boolean =>
  expression?.kind === 'name' && expression.name === name;

export const isThis = (expression: Expression | undefined): boolean =>
  isNamed(expression?.kind === 'cast' ? expression.operand : expression, 'this');

/** The class and those above it that are among the sources, nearest first. */
export const familyOf = (sources: JavaSources, type: JavaType): JavaType[] => [
  type,
  ...sources.ancestorsOf(type).flatMap((ancestor) => (ancestor.type?.kind === 'class' ? ancestor.type : [])),
];

function bindingOf(adder: string, lists: readonly string[]): Binding | undefined {
  if (adder === 'addCriterion') return {};
  if (adder === 'addCriterionForJDBCDate') return { jdbcType: 'DATE' };
  if (adder === 'addCriterionForJDBCTime') return { jdbcType: 'TIME' };
  const list = lists.find((name) => adder === `add${capitalized(name).replace(/Criteria$/, 'Criterion')}`);
  return list ? { list } : undefined;
}

function conditionOf(
  sources: JavaSources,
  owner: JavaType,
  { body, parameters }: JavaMethod,
  lists: readonly string[],
): Condition | undefined {
  const [first, last, ...more] = body?.statements() ?? [];
  if (first?.kind !== 'expression' || more.length > 0 || parameters.length > 2) return undefined;
  if (last && !(last.kind === 'return' && isThis(last.value))) return undefined;
  const call = first.value;
  if (call.kind !== 'call' || (call.target && !isThis(call.target) && !isNamed(call.target, 'super'))) return undefined;
  if (call.args.length !== (parameters.length === 0 ? 1 : parameters.length + 2)) return undefined;
  const binding = bindingOf(call.name, lists);
  const text = sources.constantOf(call.args[0], owner);
  if (!binding || typeof text !== 'string' || mentions(call.args[0], parameters)) return undefined;

  const values = call.args.slice(1, -1);
  const [value] = values;
  const upper = values.length === 1 && value?.kind === 'call' && value.name === 'toUpperCase' ? value : undefined;
  const passed = upper?.args.length === 0 ? [upper.target] : values;
  if (!parameters.every(({ name, isVarargs }, i) => !isVarargs && isNamed(passed[i], name))) return undefined;
  const property = parameters.length > 0 ? sources.constantOf(call.args.at(-1), owner) : undefined;
  return {
    ...binding,
    text,
    property: typeof property === 'string' ? property : undefined,
    isList: parameters.length === 1 && /^(?:Array|Linked)?List$/.test(simpleName(parameters[0]?.type.name ?? '')),
    isUpperCased: upper !== undefined,
  };
}

/** A parameter may hide a constant of the same name. */
function mentions(text: Expression | undefined, parameters: JavaMethod['parameters']): boolean {
  if (text?.kind === 'binary') return mentions(text.left, parameters) || mentions(text.right, parameters);
  return parameters.some(({ name }) => isNamed(text, name));
}

type Methods = Map<string, { method: JavaMethod; condition: Condition | undefined }[]>;

/** Takes a column's methods out of `methods`, if they are all there as Generator writes them. */
function takeColumn(methods: Methods, stem: string): Column | undefined {
  const only = (suffix: string) => {
    const found = methods.get(`and${stem}${suffix}`);
    return found?.length === 1 ? found[0] : undefined;
  };
  const { method, condition: equal } = only('EqualTo') ?? {};
  const type = method?.parameters[0]?.type;
  if (!type || !equal?.text.endsWith(' =')) return undefined;
  const column = equal.text.slice(0, -2);
  const take = (operators: Operators, subject = column): boolean => {
    const isRegular = Object.entries(operators).every(([suffix, [sql, count]]) => {
      const { method, condition } = only(suffix) ?? {};
      if (condition?.text !== `${subject} ${sql}` || method?.parameters.length !== count) return false;
      if (condition.isUpperCased !== (subject !== column)) return false;
      return count === 0 || (condition.jdbcType === equal.jdbcType && condition.list === equal.list);
    });
    if (isRegular) for (const suffix of Object.keys(operators)) methods.delete(`and${stem}${suffix}`);
    return isRegular;
  };
  const property = equal.property && capitalized(equal.property) === stem ? equal.property : uncapitalized(stem);
  if (capitalized(property) !== stem || !take(OPERATORS)) return undefined;
  const hasLike = take(LIKES);
  const hasLikeInsensitive = hasLike && take({ LikeInsensitive: ['like', 1] }, `upper(${column})`);
  return { property, column, type, jdbcType: equal.jdbcType, list: equal.list, hasLike, hasLikeInsensitive };
}

/** Reads an Example's `Criteria` class, with its `GeneratedCriteria`. */
export function readCriteria(sources: JavaSources, criteria: JavaType): CriteriaModel {
  const family = familyOf(sources, criteria);
  const lists = family
    .flatMap(({ fields }) => fields)
    .filter(({ name, type }) => /^(?!allCriteria$).+Criteria$/.test(name) && type.args[0]?.name.endsWith('Criterion'))
    .map(({ name }) => name);
  const shared = ['isValid', 'getCriteria', 'getAllCriteria', ...lists.map((list) => `get${capitalized(list)}`)];
  const methods: Methods = new Map();
  const signatures = new Set<string>();
  for (const owner of family) {
    for (const method of owner.methods) {
      const signature = `${method.name}(${method.parameters.map(({ type }) => type.name)})`;
      if (signatures.has(signature) || shared.includes(method.name) || bindingOf(method.name, lists)) continue;
      if (method.modifiers.includes('private')) continue;
      signatures.add(signature);
      const condition = conditionOf(sources, owner, method, lists);
      methods.set(method.name, [...(methods.get(method.name) ?? []), { method, condition }]);
    }
  }
  const stems = [...methods.keys()].flatMap((name) => /^and(.+)IsNotNull$/.exec(name)?.[1] ?? []);
  const columns = stems.flatMap((stem) => takeColumn(methods, stem) ?? []);
  const others = [...methods.values()].map(([first, ...overloads]) => ({
    method: first?.method as JavaMethod,
    condition: overloads.length === 0 ? first?.condition : undefined,
  }));
  return { columns, others, lists };
}
