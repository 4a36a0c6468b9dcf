import type { Column } from '../driver/result-set.js';
import { ResultMappingError } from '../errors/usage-errors.js';
import type { ResultMap, ResultMapping } from '../model/result-map.js';
import { isMapType } from '../model/result-map.js';
import type { TypeHandler } from '../model/type-handler.js';
import { constructorParameters } from '../support/parameter-names.js';
import { pathSegments } from '../support/property-path.js';
import { splitList } from '../support/split-list.js';
import type { TypedField, TypedFields } from '../types/typed-fields.js';
import type { Columns, Destination } from './columns.js';
import { Fields } from './fields.js';
import type { MappingContext } from './mapping-context.js';
import {
  type Argument,
  type Assignment,
  type Cell,
  type Holder,
  isCell,
  type JoinPlan,
  type LinkPlan,
  type ObjectPlan,
} from './plan.js';
import { autoArguments, orderArguments } from './plan-arguments.js';
import { propertyOfLabel } from './property-of-label.js';

const isPlain = ({ nestedResultMap, nestedSelect }: ResultMapping): boolean => !nestedResultMap && !nestedSelect;

/** By the first column of each property, so that two for one property stay in their order. */
function inColumnOrder(assignments: readonly Assignment[]): Assignment[] {
  const first = new Map<string | undefined, number>();
  for (const { path, cell } of assignments) first.set(path[0], Math.min(cell.index, first.get(path[0]) ?? cell.index));
  return assignments.toSorted((a, b) => (first.get(a.path[0]) as number) - (first.get(b.path[0]) as number));
}

/** Decides which column goes where, for one result map under one column prefix. */
export class ObjectPlanner {
  readonly #resultMap: ResultMap;
  readonly #prefix: string;
  readonly #columns: Columns;
  readonly #context: MappingContext;
  readonly #fields: Fields | undefined;

  constructor(resultMap: ResultMap, prefix: string, columns: Columns, context: MappingContext) {
    this.#resultMap = resultMap;
    this.#prefix = prefix;
    this.#columns = columns;
    this.#context = context;
    this.#fields =
      resultMap.type.kind === 'class' && !isMapType(resultMap.type) ? Fields.of(resultMap.type.class) : undefined;
  }

  /** `isJoined` says whether the statement's result map joins, which turns auto-mapping off unless it is FULL. */
  plan(isJoined: boolean): ObjectPlan {
    const resultMap = this.#resultMap;
    const identity = { resultMap, ...this.#identity() };
    const behavior = this.#context.settings.autoMappingBehavior;
    const autoMaps = resultMap.autoMapping ?? (isJoined ? behavior === 'FULL' : behavior !== 'NONE');
    if (resultMap.type.kind === 'value' || this.#isBareColumn(autoMaps)) {
      const value = this.#value(resultMap.type.kind === 'value' ? resultMap.type.handler : undefined);
      const nothing = { arguments: [], argumentKeys: undefined, assignments: [], joins: [], links: [] };
      return { ...identity, ...nothing, isValue: true, value, presence: value ? [value.index] : [] };
    }

    const { args, keys } = this.#arguments(autoMaps);
    const assignments = autoMaps ? this.#autoMapped(args) : [];
    const joins = args.filter((argument): argument is JoinPlan => !isCell(argument) && argument?.kind === 'join');
    const links: LinkPlan[] = [];
    const deciding: Argument[] = [...args];

    const isAutoMapped = assignments.length > 0;
    for (const mapping of resultMap.mappings) {
      if (mapping.isConstructorArg && this.#fields) continue;
      const path = this.#pathOf(mapping);
      if (!path) continue;
      const source = this.#source(mapping, path, this.#typed(path).field);
      if (mapping.isConstructorArg) deciding.push(source);
      if (isCell(source)) assignments.push(this.#assignment(path, source));
      else if (source?.kind === 'join') joins.push(source);
      else if (source) links.push(source);
    }

    // With a constructor, its arguments alone say whether there is an object.
    const sources = deciding.some(Boolean) ? deciding : [...assignments.map(({ cell }) => cell), ...links];
    const cells = sources.flatMap((source) =>
      isCell(source) ? [source] : source?.kind === 'link' ? source.cells : [],
    );
    const presence = [...new Set(cells.map(({ index }) => index))];
    const ordered =
      isAutoMapped || resultMap.mappings.findIndex(({ isId }) => isId) > 0 ? inColumnOrder(assignments) : assignments;
    const object = { arguments: args, argumentKeys: keys, assignments: ordered, joins, links, presence };
    return { ...identity, ...object, isValue: false, value: undefined };
  }

  /** One mapping with a column and no property, as an enum's map has. Among auto-mapped columns, an `<id>` only identifies. */
  #isBareColumn(autoMaps: boolean): boolean {
    const { type, mappings, autoMapping, discriminator } = this.#resultMap;
    const [only, other] = mappings;
    if (type.kind !== 'object' || !only || other || discriminator) return false;
    if (only.property !== undefined || only.isConstructorArg || !isPlain(only)) return false;
    return !(autoMaps && (only.isId || autoMapping) && this.#unmapped().length > 0);
  }

  /** In a plain object, a constructor argument with no name goes by its column or, where that is taken, its position. */
  #pathOf(mapping: ResultMapping): string[] | undefined {
    const { property, column, isConstructorArg } = mapping;
    if (property !== undefined) return pathSegments(property);
    if (!isConstructorArg) return undefined;
    const { mappings } = this.#resultMap;
    const args = mappings.filter((each) => each.isConstructorArg);
    const namesake =
      args.find((each) => each.property === column) ?? args.find((each) => each.column === column && !each.property);
    return [column !== undefined && namesake === mapping ? column : `arg${args.indexOf(mapping)}`];
  }

  #value(handler: TypeHandler | undefined): Cell | undefined {
    const [mapping] = this.#resultMap.mappings;
    const index =
      mapping?.column === undefined ? this.#columns.under(this.#prefix)[0]?.index : this.#indexOf(mapping.column);
    if (index === undefined) return undefined;
    return this.#columns.cell(index, {
      typeHandler: mapping?.typeHandler ?? handler,
      jdbcType: handler ? undefined : mapping?.jdbcType,
      location: this.#resultMap.location,
    });
  }

  #arguments(autoMaps: boolean): { args: Argument[]; keys: readonly string[] | undefined } {
    const { type, mappings } = this.#resultMap;
    if (type.kind !== 'class' || !this.#fields) return { args: [], keys: undefined };
    const given = mappings.filter(({ isConstructorArg }) => isConstructorArg);
    const fieldAt = (i: number, keys: readonly string[] | undefined): TypedField | undefined =>
      this.#context.types.fields.of(type.class, (keys ?? constructorParameters(type.class).names)[i]);
    if (given.length > 0 || !autoMaps) {
      const { ordered, keys } = orderArguments(type.class, given, this.#resultMap);
      return { args: ordered.map((mapping, i) => mapping && this.#source(mapping, [], fieldAt(i, keys))), keys };
    }
    const { argNameBasedConstructorAutoMapping: byName, mapUnderscoreToCamelCase: ignoreUnderscores } =
      this.#context.settings;
    const { ordered, keys } = autoArguments(type.class, this.#columns.under(this.#prefix), {
      byName,
      ignoreUnderscores,
      fillsFields: mappings.length > 0 || this.#unmapped().some(({ path }) => path),
    });
    return {
      args: ordered.map(
        (column, i) =>
          column &&
          this.#columns.cell(column.index, { property: column.label, ...this.#reading([], fieldAt(i, keys)) }),
      ),
      keys,
    };
  }

  /** Where a mapping's value comes from; undefined if the statement does not select its column. */
  #source(mapping: ResultMapping, path: readonly string[], field: TypedField | undefined): Argument {
    const { column, location } = mapping;
    const initial = path.length > 0 ? this.#fields?.initialValue(path) : undefined;
    const untyped = initial instanceof Set ? 'set' : Array.isArray(initial) ? 'list' : mapping.collection;
    const collection = field?.collection ?? (field?.class ? undefined : untyped);
    const holder: Holder = {
      mapping,
      path,
      makers: this.#typed(path).makers,
      collection,
      hasSetter: path.length === 1 && this.#fields?.setters.has(path[0] as string) === true,
    };
    if (mapping.nestedResultMap && mapping.resultSet === undefined) {
      return {
        ...holder,
        kind: 'join',
        prefix: this.#prefix + (mapping.columnPrefix ?? ''),
        isSingleArgument: mapping.isConstructorArg && !collection,
      };
    }

    const labels =
      mapping.composites?.map((each) => each.column) ?? (mapping.resultSet ? splitList(column) : [column ?? '']);
    const isOptional = !mapping.isConstructorArg && !mapping.composites && !mapping.resultSet;
    if (isOptional && this.#indexOf(column ?? '') === undefined) return undefined;
    const indexes = labels.map((label) => this.#columns.require(this.#prefix + label, location));
    if (!isPlain(mapping)) {
      const cells = indexes.map((index) => this.#columns.cell(index, { location }));
      return { ...holder, kind: 'link', cells, keyTypes: indexes.map((index) => this.#columns.plainTypeOf(index)) };
    }
    const reading = mapping.typeHandler ? {} : this.#reading(path, field, mapping.jdbcType);
    return this.#columns.cell(indexes[0] as number, { ...mapping, ...reading });
  }

  #typed(path: readonly string[]): ReturnType<TypedFields['at']> {
    return this.#context.types.fields.at(this.#fields?.sample, path);
  }

  /** The conversion that a field asks for, by its declared type or else by its initial value. */
  #reading(path: readonly string[], field: TypedField | undefined, jdbcType = field?.jdbcType): Destination {
    const typeHandler =
      field?.handler(jdbcType) ?? this.#context.types.forInitialValue(this.#fields?.initialValue(path), jdbcType);
    return { typeHandler, jdbcType };
  }

  #assignment(path: readonly string[], cell: Cell): Assignment {
    const { field, makers } = this.#typed(path);
    return { path, makers, cell, skipsNull: field?.isPrimitive === true };
  }

  /** The columns that no mapping names, each with the property it would fill. */
  #unmapped(): { index: number; label: string; path: string[] | undefined }[] {
    const { type, mappings } = this.#resultMap;
    const labels = mappings.flatMap(({ column }) => column ?? []);
    const mapped = new Set(labels.map((label) => label.toUpperCase()));
    const toCamelCase = this.#context.settings.mapUnderscoreToCamelCase && !isMapType(type);
    return this.#columns
      .under(this.#prefix)
      .filter(({ label }) => !mapped.has(label.toUpperCase()))
      .map((column) => ({
        ...column,
        path: propertyOfLabel(column.label, this.#fields, toCamelCase, this.#context.types.fields),
      }));
  }

  #autoMapped(args: readonly Argument[]): Assignment[] {
    const { mappings, location } = this.#resultMap;
    const taken = new Set(mappings.map(({ property }) => property));
    const constructed = new Set(args.filter(isCell).map(({ index }) => index));
    return this.#unmapped().flatMap(({ index, label, path }) => {
      if (constructed.has(index)) return [];
      if (!path) return this.#unknownColumn(label);
      const property = path.join('.');
      if (taken.has(property)) return [];
      const { field } = this.#typed(path);
      const { type, isArray } = this.#columns.all[index] as Column;
      // As in MyBatis, a plain column cannot fill a field that holds other objects.
      if ((field?.class || field?.collection) && !field.handler() && type !== 'json' && !isArray)
        return this.#unknownColumn(label);
      return [this.#assignment(path, this.#columns.cell(index, { property, location, ...this.#reading(path, field) }))];
    });
  }

  #unknownColumn(label: string): [] {
    const { id, type, location } = this.#resultMap;
    const message = `The column '${this.#prefix}${label}' matches no field of ${type.kind === 'class' ? type.class.name : id}.`;
    const behavior = this.#context.settings.autoMappingUnknownColumnBehavior;
    if (behavior === 'FAILING') throw new ResultMappingError(message, { location });
    if (behavior === 'WARNING') this.#context.warn(`${message} (in ${id})`);
    return [];
  }

  /** The `<id>`s; else every mapping; else, with no mappings at all, every column that could be auto-mapped. */
  #identity(): Pick<ObjectPlan, 'identity' | 'nullIsIdentity'> {
    const { type, mappings } = this.#resultMap;
    if (mappings.length === 0) {
      const columns = isMapType(type)
        ? this.#columns.under('')
        : type.kind === 'value'
          ? []
          : this.#unmapped().filter(({ path }) => path);
      return { identity: columns.map(({ index }) => index), nullIsIdentity: false };
    }
    const ids = mappings.filter(({ isId }) => isId);
    const identity = (ids.length > 0 ? ids : mappings)
      .filter(isPlain)
      .flatMap(({ column }) => this.#indexOf(column ?? '') ?? []);
    return { identity, nullIsIdentity: this.#context.settings.returnInstanceForEmptyRow };
  }

  #indexOf(label: string): number | undefined {
    return this.#columns.indexOf(this.#prefix + label);
  }
}
