// What MyBatis Generator writes into every Example class, once. Mapper XML reads these objects by their properties.
// Nothing here is #private, since a call that waits for its turn works on a copy.

import { BoundRawSql, BoundSql, ParameterError, type RawSql, raw } from '@tybatis/core';

interface Binding {
  /** Binds only the day, or only the time, of a Date. */
  readonly jdbcType?: 'DATE' | 'TIME';
  /** For a column with a type handler: the list, such as `tagsCriteria`, that the XML reads its criteria from. */
  readonly list?: string;
}

interface CriterionOptions extends Binding {
  readonly property?: string;
  readonly isList?: boolean;
}

/** Each method's ending, with its SQL and its number of arguments. */
const COMPARISONS = {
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
} as const;
const TEXT = { ...COMPARISONS, Like: ['like', 1], NotLike: ['not like', 1] } as const;
const CASELESS = { ...TEXT, LikeInsensitive: ['like', 1] } as const;

export interface Column<T, Operators> extends Binding {
  readonly name: string;
  readonly operators: Operators;
  /** Never set: it carries the type of the values. */
  readonly value?: T;
}

export function column<T>(name: string, binding?: Binding): Column<T, typeof COMPARISONS> {
  return { name, operators: COMPARISONS, ...binding };
}

/** A column that also has `Like` and `NotLike`. */
export function textColumn<T = string>(name: string, binding?: Binding): Column<NoInfer<T>, typeof TEXT> {
  return { name, operators: TEXT, ...binding };
}

/** A text column that also has `LikeInsensitive`. */
export function caselessColumn<T = string>(name: string, binding?: Binding): Column<NoInfer<T>, typeof CASELESS> {
  return { name, operators: CASELESS, ...binding };
}

type Columns = Readonly<Record<string, Column<unknown, Readonly<Record<string, readonly [string, number]>>>>>;

type ArgumentsOf<Operator, T> = Operator extends 'IsNull' | 'IsNotNull'
  ? []
  : Operator extends 'In' | 'NotIn'
    ? [values: readonly T[] | ReadonlySet<T>]
    : Operator extends 'Between' | 'NotBetween'
      ? [value1: T, value2: T]
      : [value: T];

type Signatures<C extends Columns> = {
  [P in keyof C & string]: {
    [O in keyof C[P]['operators'] & string]: {
      name: `and${Capitalize<P>}${O}`;
      args: ArgumentsOf<O, Required<C[P]>['value']>;
    };
  }[keyof C[P]['operators'] & string];
}[keyof C & string];

/** `andIdEqualTo` and the rest, for each column. */
export type CriteriaMethods<C extends Columns> = {
  [S in Signatures<C> as S['name']]: <Self>(this: Self, ...args: S['args']) => Self;
};

export type CriteriaLists<L extends string> = { readonly [Name in L]: Criterion[] } & {
  [Name in L as `get${Capitalize<Name>}`]: () => Criterion[];
};

/** Generator's XML gives `#{criterion.value}` no jdbcType, so a day or a time is bound by the condition itself. */
function withValues(condition: string, values: readonly unknown[], options: CriterionOptions): RawSql {
  const { property = 'value', jdbcType, isList } = options;
  const marks = values.map(() => '?');
  const sql = `${condition} ${isList ? `(${marks.join(', ')})` : marks.join(' and ')}`;
  const copies = values.map((value) => (value instanceof Date ? new Date(value) : value));
  return new BoundRawSql(condition, ({ mappingOf }) => {
    const mappings = copies.map(() => mappingOf({ property, jdbcType }));
    return new BoundSql(sql, [...copies], mappings);
  });
}

export class Criterion {
  readonly condition: RawSql;
  readonly value: unknown;
  readonly secondValue: unknown;
  readonly noValue: boolean;
  readonly singleValue: boolean;
  readonly betweenValue: boolean;
  readonly listValue: boolean;

  constructor(condition: string, values: readonly unknown[], options: CriterionOptions) {
    const { jdbcType, isList = false } = options;
    this.value = values[0] ?? null;
    this.secondValue = values[1] ?? null;
    this.listValue = isList;
    this.singleValue = values.length === 1 && !isList;
    this.betweenValue = values.length === 2;
    this.noValue = values.length === 0 || jdbcType !== undefined;
    this.condition = jdbcType ? withValues(condition, values.flat(), options) : raw(condition);
  }

  getCondition(): string {
    return this.condition.text;
  }

  getValue(): unknown {
    return this.value;
  }

  getSecondValue(): unknown {
    return this.secondValue;
  }

  isNoValue(): boolean {
    return this.value === null;
  }

  isSingleValue(): boolean {
    return this.singleValue;
  }

  isBetweenValue(): boolean {
    return this.betweenValue;
  }

  isListValue(): boolean {
    return this.listValue;
  }
}

/** Refuses what Java refuses, and copies a list. */
function checked(values: readonly unknown[], { property, jdbcType, isList }: CriterionOptions): readonly unknown[] {
  if (values.some((value) => value === null || value === undefined))
    throw new ParameterError(`${values.length === 2 ? 'Between values' : 'Value'} for ${property} cannot be null.`);
  if (!isList) return values;
  const [list] = values;
  if (!Array.isArray(list) && !(list instanceof Set))
    throw new ParameterError(`The values for ${property} must be an array or a Set.`);
  const items = [...list];
  if (jdbcType && items.length === 0) throw new ParameterError(`Value list for ${property} cannot be empty.`);
  return [items];
}

const listOf = (criteria: object, name: string): Criterion[] => Reflect.get(criteria, name);

/** Conditions that are joined by AND. */
export class BaseCriteria {
  /** The names of the lists beside `criteria`. */
  static lists: readonly string[] = [];
  readonly criteria: Criterion[] = [];

  get allCriteria(): Criterion[] {
    const { lists } = this.constructor as typeof BaseCriteria;
    return lists.length === 0 ? this.criteria : this.criteria.concat(...lists.map((name) => listOf(this, name)));
  }

  get valid(): boolean {
    return this.allCriteria.length > 0;
  }

  isValid(): boolean {
    return this.valid;
  }

  getCriteria(): Criterion[] {
    return this.criteria;
  }

  getAllCriteria(): Criterion[] {
    return this.allCriteria;
  }

  /** `condition` becomes SQL as it is, so it must never hold text from outside the program. */
  protected addCriterion(condition: string, values: readonly unknown[] = [], options: CriterionOptions = {}): this {
    const list = listOf(this, options.list ?? 'criteria');
    list.push(new Criterion(condition, checked(values, options), values.length > 0 ? options : {}));
    return this;
  }
}

const capitalized = (name: string): string => name.charAt(0).toUpperCase() + name.slice(1);

/** The base of a table's `Criteria` class. `columns` are by property. */
export function criteriaOf<C extends Columns, L extends string = never>(
  columns: C,
  lists: readonly L[] = [],
): new () => BaseCriteria & CriteriaMethods<C> & CriteriaLists<L> {
  class TableCriteria extends BaseCriteria {
    static override lists = lists;

    constructor() {
      super();
      for (const list of lists) Reflect.set(this, list, []);
    }
  }
  const define = (name: string, value: (this: TableCriteria, ...args: unknown[]) => unknown): void => {
    Object.defineProperty(TableCriteria.prototype, name, { value, writable: true, configurable: true });
  };
  for (const list of lists)
    define(`get${capitalized(list)}`, function () {
      return listOf(this, list);
    });
  for (const [property, { name, operators, jdbcType, list }] of Object.entries(columns)) {
    for (const [ending, [operator, count]] of Object.entries(operators)) {
      const isCaseless = ending === 'LikeInsensitive';
      const condition = `${isCaseless ? `upper(${name})` : name} ${operator}`;
      const options = count === 0 ? {} : { property, jdbcType, list, isList: ending.endsWith('In') };
      define(`and${capitalized(property)}${ending}`, function (first, second) {
        const values = [isCaseless && typeof first === 'string' ? first.toUpperCase() : first, second];
        return this.addCriterion(condition, values.slice(0, count), options);
      });
    }
  }
  return TableCriteria as never;
}

const NAME = String.raw`(?:[\p{L}\p{N}_]+|\x60[\p{L}\p{N}_]+\x60)`;
const SORT_KEY = new RegExp(String.raw`^ *${NAME}(?:\.${NAME})*(?: +(?:asc|desc))? *$`, 'iu');

/** `${}` admits a sort list by itself, but no backticks. Other text is left for it to judge. */
function sortList(clause: string | RawSql | null): string | RawSql | null {
  if (typeof clause !== 'string' || !clause.includes('`')) return clause;
  return clause.split(',').every((key) => SORT_KEY.test(key)) ? raw(clause) : clause;
}

/** Groups of criteria that are joined by OR, and an order. */
export abstract class Example<Criteria extends BaseCriteria> {
  orderByClause: string | RawSql | null = null;
  distinct = false;
  readonly oredCriteria: Criteria[] = [];
  private readonly criteriaClass: new () => Criteria;

  constructor(criteriaClass: new () => Criteria) {
    this.criteriaClass = criteriaClass;
  }

  /** Takes a list of columns, each with `asc` or `desc`. Any other SQL must be wrapped in `raw()`. */
  setOrderByClause(clause: string | RawSql | null): void {
    this.orderByClause = sortList(clause ?? null);
  }

  getOrderByClause(): string | null {
    return this.orderByClause === null ? null : String(this.orderByClause);
  }

  setDistinct(distinct: boolean): void {
    this.distinct = distinct;
  }

  isDistinct(): boolean {
    return this.distinct;
  }

  getOredCriteria(): Criteria[] {
    return this.oredCriteria;
  }

  /** Only the first is part of the example at once. Give a later one to `or`. */
  createCriteria(): Criteria {
    return this.oredCriteria.length === 0 ? this.or() : new this.criteriaClass();
  }

  or(...given: [] | [criteria: Criteria]): Criteria {
    const criteria = given.length === 0 ? new this.criteriaClass() : given[0];
    if (!(criteria instanceof BaseCriteria)) throw new ParameterError('or() takes what createCriteria() gives.');
    this.oredCriteria.push(criteria);
    return criteria;
  }

  clear(): void {
    this.oredCriteria.length = 0;
    this.orderByClause = null;
    this.distinct = false;
  }
}
