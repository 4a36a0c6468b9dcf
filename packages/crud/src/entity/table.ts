import {
  type Configuration,
  ConfigurationError,
  type Dialect,
  didYouMean,
  type FieldType,
  fieldTypesOf,
  type ParameterDefinition,
  type ParameterMapping,
} from '@tybatis/core';
import { refuse } from '../errors.js';
import { declarationOf, type EntityClass, type FieldDeclaration, type IdType } from './declarations.js';
import { type Defaults, defaultsOf } from './defaults.js';
import { partsOf, quoted, snakeCase } from './names.js';

/** A property that has a column. */
export interface Field {
  readonly property: string;
  /** Its exact name. */
  readonly column: string;
  /** As it is written in SQL. */
  readonly sql: string;
  readonly mapping: ParameterMapping;
  readonly declared: FieldDeclaration;
  /** What its decorator says of its type or, where that says nothing, the class's `fieldTypes`. */
  readonly typed: FieldType;
  readonly initial: unknown;
}

export interface Logic {
  readonly field: Field;
  readonly live: unknown;
  readonly deleted: unknown;
}

/** An entity as one configuration sees it. */
export class Table {
  readonly type: EntityClass;
  readonly dialect: Dialect;
  readonly defaults: Defaults;
  readonly sql: string;
  readonly fields: readonly Field[];
  readonly id: Field | undefined;
  readonly idType: IdType;
  readonly version: Field | undefined;
  readonly logic: Logic | undefined;
  /** Those without a column too. */
  readonly properties: ReadonlySet<string>;
  /** The SQL of the columns that are read by default. */
  readonly selected: string;
  readonly #byProperty: ReadonlyMap<string, Field>;
  readonly #byColumn = new Map<string, Field>();

  constructor(
    type: EntityClass,
    configuration: Configuration,
    mappingOf: (definition: ParameterDefinition) => ParameterMapping,
  ) {
    const { table, sample, fields } = declarationOf(type);
    const { dialect } = configuration;
    this.type = type;
    this.dialect = dialect;
    this.defaults = defaultsOf(configuration);
    this.sql = quoted(this.#parts(table.name ?? this.defaults.tablePrefix + snakeCase(type.name)), dialect);
    this.properties = new Set(fields.keys());
    this.fields = [...fields]
      .filter(([, { exist }]) => exist !== false)
      .map(([property, declared]) => {
        const ofClass = fieldTypesOf(type).get(property) ?? {};
        const { javaType = ofClass.javaType, jdbcType = ofClass.jdbcType } = declared;
        const typeHandler = declared.typeHandler ?? (declared.javaType ? undefined : ofClass.typeHandler);
        const typed = { javaType, jdbcType, typeHandler };
        const [column = '', ...more] = this.#parts(declared.column ?? snakeCase(property));
        if (more.length > 0) this.#fail(`has a dot in the column of '${property}'. Put the name in double quotes.`);
        const mapping = mappingOf({ property, ...typed });
        return {
          property,
          column,
          sql: quoted([column], dialect),
          mapping,
          declared,
          typed,
          initial: sample[property],
        };
      });
    this.#byProperty = new Map(this.fields.map((field) => [field.property, field]));
    for (const field of this.fields) {
      // Results are matched to their columns whatever the case, also where the database tells two such apart.
      const twin = this.fields.find(({ column }) => column.toUpperCase() === field.column.toUpperCase());
      if (twin !== field) this.#fail(`has one column for '${twin?.property}' and '${field.property}', case aside.`);
      this.#byColumn.set(this.#comparable(field.column), field);
    }

    const unread = this.fields.find(
      ({ declared, initial }) => declared.select === false && !declared.readOnly && (initial ?? null) !== null,
    );
    if (unread)
      this.#fail(`does not select '${unread.property}', so an update would write its initial value. Start it as null.`);
    const selected = this.fields.filter(({ declared }) => declared.select !== false);
    if (selected.length === 0)
      this.#fail('has no columns to read. Give each of its fields an initial value, such as null.');
    this.selected = selected.map(({ sql }) => sql).join(', ');
    this.id = this.#only('@TableId', 'id') ?? (table.id === false ? undefined : this.#byProperty.get('id'));
    this.idType = this.id?.declared.id?.type ?? this.defaults.idType;
    this.version = this.#only('@Version', 'isVersion');
    const logic = this.#only('@TableLogic', 'logic');
    const { value = this.defaults.logicNotDeleteValue, delval = this.defaults.logicDeleteValue } =
      logic?.declared.logic ?? {};
    this.logic = logic && { field: logic, live: value, deleted: delval };
    if (logic && (String(value) === String(delval) || (typeof value === 'object' && value !== null)))
      this.#fail('needs a plain value for live rows in @TableLogic, and another for deleted ones.');
    if (logic && delval === null) this.#fail('cannot mark deleted rows with null in @TableLogic.');
  }

  field(property: string): Field {
    const field = this.#byProperty.get(property);
    if (field) return field;
    // The name may have come from a request, so only a likely one is repeated.
    const shown = /^\w{1,64}$/.test(property) ? ` '${property}'` : ' of that name';
    return refuse(
      `${this.type.name} has no column for a property${shown}.${didYouMean(property, this.#byProperty.keys())}`,
    );
  }

  fieldOfColumn(exactName: string): Field | undefined {
    return this.#byColumn.get(this.#comparable(exactName));
  }

  requireId(): Field {
    return this.id ?? refuse(`${this.type.name} has no id. Mark one with @TableId, or use a wrapper.`);
  }

  /** A database that does not fold names ignores their case. */
  #comparable(column: string): string {
    return this.dialect.foldsNames ? column : column.toLowerCase();
  }

  #parts(name: string): string[] {
    return partsOf(name, this.dialect) ?? this.#fail(`names '${name}', which is empty or has a stray quote or dot.`);
  }

  #only(decorator: string, mark: keyof FieldDeclaration): Field | undefined {
    const [field, other] = this.fields.filter(({ declared }) => declared[mark]);
    return other ? this.#fail(`has ${decorator} on both '${field?.property}' and '${other.property}'.`) : field;
  }

  #fail(cause: string): never {
    throw new ConfigurationError(`The entity ${this.type.name} ${cause}`);
  }
}
