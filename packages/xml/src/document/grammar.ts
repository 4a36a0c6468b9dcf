export interface ElementRule {
  readonly attributes: ReadonlySet<string>;
  readonly requiredAttributes: readonly string[];
  readonly children: ReadonlySet<string>;
  /** The children that may appear only once. */
  readonly singleChildren: ReadonlySet<string>;
  readonly holdsText: boolean;
}

export interface Grammar {
  readonly root: string;
  readonly rules: ReadonlyMap<string, ElementRule>;
}

/** In these lists, `name!` is a required attribute, `name?` a child that appears at most once, and `#text` is SQL. */
type Rules = Record<string, readonly [attributes: string, children?: string]>;

function grammar(root: string, rules: Rules): Grammar {
  const names = (list: string, mark = '') =>
    list
      .split(' ')
      .filter((word) => word && word !== '#text' && word.endsWith(mark))
      .map((word) => word.replace(/[!?]$/, ''));
  const entries = Object.entries(rules).map(([name, [attributes, children = '']]): [string, ElementRule] => [
    name,
    {
      attributes: new Set(names(attributes)),
      requiredAttributes: names(attributes, '!'),
      children: new Set(names(children)),
      singleChildren: new Set(names(children, '?')),
      holdsText: children.includes('#text'),
    },
  ]);
  return { root, rules: new Map(entries) };
}

const SQL = '#text include trim where set foreach choose if bind';
const STATEMENT = 'id! parameterMap parameterType timeout flushCache statementType databaseId lang tables';
const WRITE = `${STATEMENT} useGeneratedKeys keyProperty keyColumn`;
const COLUMN = 'column javaType jdbcType typeHandler';
const ARGUMENT = `${COLUMN} name select resultMap columnPrefix`;
const NESTED = `property! ${COLUMN} select resultMap notNullColumn columnPrefix resultSet foreignColumn autoMapping fetchType`;
const MAPPINGS = 'constructor? id result association collection discriminator?';

const dynamicSql: Rules = {
  include: ['refid!', 'property'],
  property: ['name! value!'],
  bind: ['name! value!'],
  trim: ['prefix prefixOverrides suffix suffixOverrides', SQL],
  where: ['', SQL],
  set: ['', SQL],
  foreach: ['collection! nullable item index open close separator', SQL],
  choose: ['', 'when otherwise?'],
  when: ['test!', SQL],
  otherwise: ['', SQL],
  if: ['test!', SQL],
};

export const scriptGrammar = grammar('script', { ...dynamicSql, script: ['', SQL] });

export const mapperGrammar = grammar('mapper', {
  ...dynamicSql,
  mapper: ['namespace!', 'cache-ref cache resultMap parameterMap sql insert update delete select'],
  'cache-ref': ['namespace!'],
  cache: ['type eviction flushInterval size readOnly blocking', 'property'],
  parameterMap: ['id! type!', 'parameter'],
  parameter: ['property! javaType jdbcType typeHandler mode resultMap scale numericScale'],
  resultMap: ['id! type! extends autoMapping', MAPPINGS],
  constructor: ['', 'idArg arg'] as const,
  idArg: [ARGUMENT],
  arg: [ARGUMENT],
  id: [`property ${COLUMN}`],
  result: [`property ${COLUMN}`],
  association: [NESTED, MAPPINGS],
  collection: [`${NESTED} ofType`, MAPPINGS],
  discriminator: [COLUMN, 'case'],
  case: ['value! resultMap resultType', MAPPINGS],
  sql: ['id! lang databaseId', SQL],
  select: [
    `${STATEMENT} resultMap resultType resultSetType fetchSize useCache resultOrdered resultSets affectData`,
    SQL,
  ],
  insert: [WRITE, `${SQL} selectKey`],
  update: [WRITE, `${SQL} selectKey`],
  delete: [STATEMENT, SQL],
  selectKey: ['resultType statementType keyProperty keyColumn order databaseId', SQL],
});

export const configGrammar = grammar('configuration', {
  configuration: [
    '',
    'properties? settings? typeAliases? typeHandlers? objectFactory? objectWrapperFactory? reflectorFactory? plugins? environments? databaseIdProvider? mappers?',
  ],
  properties: ['resource url', 'property'],
  property: ['name! value!'],
  settings: ['', 'setting'],
  setting: ['name! value!'],
  typeAliases: ['', 'typeAlias package'],
  typeAlias: ['type! alias'],
  typeHandlers: ['', 'typeHandler package'],
  typeHandler: ['handler! javaType jdbcType'],
  objectFactory: ['type!', 'property'],
  objectWrapperFactory: ['type!'],
  reflectorFactory: ['type!'],
  plugins: ['', 'plugin'],
  plugin: ['interceptor!', 'property'],
  environments: ['default!', 'environment'],
  environment: ['id!', 'transactionManager? dataSource?'],
  transactionManager: ['type!', 'property'],
  dataSource: ['type!', 'property'],
  databaseIdProvider: ['type!', 'property'],
  mappers: ['', 'mapper package'],
  mapper: ['resource url class'],
  package: ['name!'],
});
