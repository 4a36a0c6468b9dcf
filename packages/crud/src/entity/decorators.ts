import {
  type ColumnOptions,
  checkOptions,
  checkWord,
  type EntityClass,
  type EntityDecorator,
  entityDecorator,
  FILLS,
  type FieldDecorator,
  type FieldOptions,
  fieldDecorator,
  ID_TYPES,
  type IdType,
  type LogicOptions,
  type Property,
} from './declarations.js';

const COLUMN_OPTIONS = ['column', 'javaType', 'jdbcType', 'typeHandler'];

/** Names the table, as `name` or `schema.name`. With `{ id: false }`, a property named `id` is not taken for the key. */
export function TableName(name?: string, options: { readonly id?: boolean } = {}): EntityDecorator {
  checkOptions('@TableName', options, ['id']);
  return entityDecorator({ ...options, name });
}

/** Marks the key, and says where its values come from. */
export function TableId(given: string | (ColumnOptions & { readonly type?: IdType }) = {}): FieldDecorator {
  const options = typeof given === 'string' ? { column: given } : given;
  checkOptions('@TableId', options, [...COLUMN_OPTIONS, 'type']);
  const { type, ...column } = options;
  return fieldDecorator({ ...column, id: { type: checkWord("@TableId's type", type, ID_TYPES) } });
}

/** Names a property's column, or says how it is read and written. */
export function TableField(given: string | FieldOptions = {}): FieldDecorator {
  const options = typeof given === 'string' ? { column: given } : given;
  checkOptions('@TableField', options, [...COLUMN_OPTIONS, 'exist', 'select', 'readOnly', 'fill']);
  checkWord("@TableField's fill", options.fill, FILLS);
  return fieldDecorator(options);
}

/** Marks a counter that every update raises. A write of an entity that carries one needs the row to have the same. */
export function Version(): FieldDecorator {
  return fieldDecorator({ isVersion: true });
}

/** Marks the column that a delete sets, in place of removing the row. */
export function TableLogic(options: LogicOptions = {}): FieldDecorator {
  checkOptions('@TableLogic', options, ['value', 'delval']);
  return fieldDecorator({ logic: options });
}

export interface EntityDefinition<T> {
  readonly table?: string;
  /** False where a property named `id` is not the key. */
  readonly id?: boolean;
  readonly fields?: { readonly [Name in Property<T>]?: FieldDecorator | readonly FieldDecorator[] };
}

/** Declares an entity without decorator syntax, and gives the class back. */
export function defineEntity<Type extends EntityClass>(
  type: Type,
  definition: EntityDefinition<InstanceType<Type>>,
): Type {
  checkOptions('defineEntity', definition, ['table', 'id', 'fields']);
  const { table, id, fields = {} } = definition;
  if (table !== undefined || id !== undefined) TableName(table, { id })(type);
  for (const [property, decorators] of Object.entries<FieldDecorator | readonly FieldDecorator[] | undefined>(fields))
    for (const decorate of [decorators ?? []].flat()) decorate(type.prototype, property);
  return type;
}
