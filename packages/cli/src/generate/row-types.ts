import { isJoined, type MappedStatement, outlineResult, type ResultOutline } from '@tybatis/core';
import type { ResultColumn } from './describer.js';
import type { Method, ModuleWriter } from './module-writer.js';
import { type Member, objectType } from './object-type.js';
import { arrayOf, pascalCase, quote, union } from './typescript-text.js';
import { readType } from './value-type.js';

type ResultMap = MappedStatement['resultMaps'][number];

/** Where in a result a map is used. */
interface Place {
  readonly name: string;
  readonly prefix: string;
  readonly path: readonly string[];
  /** The sides of outer joins that are sure to have a row here. */
  readonly present: readonly string[];
  readonly notNullColumns: readonly string[];
  readonly ancestors: ReadonlyMap<ResultMap, string>;
}

const isSure = (column: ResultColumn | undefined, present: readonly string[]): boolean =>
  column !== undefined && !column.isNullable && column.sides.every((side) => present.includes(side));

/** The TypeScript for the results of one select. */
export class RowTypes {
  readonly #method: Method;
  readonly #writer: ModuleWriter;
  readonly #columns: readonly ResultColumn[];
  readonly #resultMap: ResultMap;

  constructor(method: Method, writer: ModuleWriter) {
    this.#method = method;
    this.#writer = writer;
    this.#columns = method.described.columns;
    this.#resultMap = method.statement.resultMaps[0] as ResultMap;
  }

  /** Whether a row can be all NULLs, which gives `null`. */
  get mayBeNull(): boolean {
    return this.#method.described.doubt === undefined && this.#mayBeAbsent(this.#resultMap, '', []);
  }

  declare(): void {
    const { rowName: name, described, annotations, statement } = this.#method;
    const whole = annotations.types.get('');
    if (whole) whole.isUsed = true;
    let type = whole?.type;
    if (described.doubt !== undefined) {
      const isObject = this.#resultMap.type.kind !== 'value' && statement.resultMaps.length === 1;
      type ??= isObject ? 'Record<string, unknown>' : 'unknown';
    }
    const place = { name, prefix: '', path: [], present: [], notNullColumns: [], ancestors: new Map() };
    type ??= this.#variants(this.#resultMap, place, []);
    if (type !== name) this.#writer.declarations.push(`export type ${name} = ${type};`);
  }

  #outline(resultMap: ResultMap, prefix: string): ResultOutline {
    const result = { columns: this.#columns, prefix, isJoined: isJoined(this.#resultMap) };
    return outlineResult(this.#writer.configuration, resultMap, result);
  }

  #column(label: string): ResultColumn | undefined {
    return this.#columns.find(({ name }) => name.toUpperCase() === label.toUpperCase());
  }

  #mayBeAbsent(resultMap: ResultMap, prefix: string, present: readonly string[]): boolean {
    const { returnInstanceForEmptyRow } = this.#writer.configuration.settings;
    const isPlain = resultMap.type.kind !== 'value' && !resultMap.mappings.some((each) => each.isConstructorArg);
    if (returnInstanceForEmptyRow && isPlain) return false;
    const columns = this.#outline(resultMap, prefix).presence.map((index) => this.#columns[index]);
    const cases = [...(resultMap.discriminator?.cases.values() ?? [])].flatMap((each) => each.find() ?? []);
    // Each case reads columns of its own.
    const lacksColumn = (each: ResultMap): boolean =>
      !this.#outline(each, prefix).presence.some((index) => isSure(this.#columns[index], present));
    return !columns.some((column) => isSure(column, present) && !column?.isOptional) || cases.some(lacksColumn);
  }

  #variants(resultMap: ResultMap, place: Place, passed: readonly ResultMap[]): string {
    const { discriminator } = resultMap;
    if (!discriminator || passed.includes(resultMap)) return this.#object(resultMap, place);
    const { names, declarations } = this.#writer;
    const ancestors = new Map(place.ancestors).set(resultMap, place.name);
    const placeOf = (suffix: string): Place => ({ ...place, ancestors, name: names.claim(place.name + suffix) });
    const cases = [...discriminator.cases].flatMap(([value, reference]) => {
      const target = reference.find();
      return target ? this.#variants(target, placeOf(pascalCase(value) || 'Case'), [...passed, resultMap]) : [];
    });
    const variants = [...new Set([...cases, this.#object(resultMap, placeOf('Other'))])];
    const line = `export type ${place.name} = ${variants.join(' | ')};`;
    const lines = `export type ${place.name} =${variants.map((each) => `\n  | ${each}`).join('')};`;
    declarations.push(line.length <= 120 ? line : lines);
    return place.name;
  }

  #object(resultMap: ResultMap, place: Place): string {
    const { values, holders, presence } = this.#outline(resultMap, place.prefix);
    // A nested object exists only where one of these is not NULL, so the sides that they all come from have a row.
    const deciding =
      place.notNullColumns.length > 0
        ? place.notNullColumns.map((label) => this.#column(place.prefix + label))
        : presence.map((index) => this.#columns[index]);
    const isAlwaysMade =
      this.#writer.configuration.settings.returnInstanceForEmptyRow && place.notNullColumns.length === 0;
    const shared = deciding[0]?.sides.filter((side) => deciding.every((column) => column?.sides.includes(side)));
    const present = [...place.present, ...(isAlwaysMade ? [] : (shared ?? []))];

    const members = values
      .toSorted((a, b) => a.index - b.index)
      .map(({ path, index, conversion }): Member => {
        const column = this.#columns[index] as ResultColumn;
        const type = this.#override([...place.path, ...path]) ?? readType(column.value, conversion, this.#writer.rules);
        return { path, type, isNullable: !isSure(column, present), isOptional: column.isOptional };
      });
    if (resultMap.type.kind === 'value') return members[0]?.type ?? 'unknown';

    const inner = { ...place, present, ancestors: new Map([[resultMap, place.name], ...place.ancestors]) };
    members.push(...holders.map((holder) => this.#holder(holder, inner)));
    return objectType(place.name, members, this.#writer);
  }

  #holder({ path, mapping, collection, keys }: ResultOutline['holders'][number], owner: Place): Member {
    const whole = [...owner.path, ...path];
    const keyColumns = keys?.map((index) => this.#columns[index]) ?? [];
    const member = { path, isOptional: keyColumns.some((column) => column?.isOptional) };
    const hold = (item: string): string => (collection === 'set' ? `Set<${item}>` : collection ? arrayOf(item) : item);
    const override = this.#override(whole);
    if (override) return { ...member, type: override, isNullable: !collection };

    if (mapping.nestedSelect) {
      const method = this.#writer.methods.get(mapping.nestedSelect.find()?.id ?? '');
      const isNear = method?.mapperName === this.#method.mapperName;
      const row =
        method &&
        (isNear ? '' : `import(${quote(`./${method.mapperName}${this.#writer.extension}`)}).`) + method.rowName;
      const mayBeNull = !collection || (method && new RowTypes(method, this.#writer).mayBeNull);
      const type = hold(union(row ?? 'unknown', mayBeNull && 'null'));
      if (!mapping.isLazy || mapping.isConstructorArg)
        return { ...member, type, isNullable: false, mayBeEmpty: !collection };
      // A NULL key selects nothing, and leaves no promise.
      const hasKey = keyColumns.some((column) => isSure(column, owner.present));
      const lazy = union(`Promise<${type}>`, !hasKey && (collection ? type : 'null'));
      return { ...member, type: lazy, isNullable: false, mayBeEmpty: !collection };
    }

    const target = mapping.nestedResultMap?.find();
    const prefix = owner.prefix + (mapping.columnPrefix ?? '');
    if (!target || keys) return { ...member, type: hold('unknown'), isNullable: false };
    const ancestor = mapping.columnPrefix ? undefined : owner.ancestors.get(target);
    if (ancestor) return { ...member, type: hold(ancestor), isNullable: !collection };
    if (!this.#columns.some(({ name }) => name.toUpperCase().startsWith(prefix.toUpperCase()))) {
      return { ...member, type: collection ? hold('never') : 'null', isNullable: false, mayBeEmpty: !collection };
    }
    const { notNullColumns } = mapping;
    const name = this.#writer.names.claim(owner.name + pascalCase(path.join(' ')));
    const ancestors = new Map(owner.ancestors).set(target, name);
    const item = this.#variants(target, { ...owner, name, prefix, path: whole, notNullColumns, ancestors }, []);
    const isRefused =
      notNullColumns.length > 0 && !notNullColumns.some((label) => isSure(this.#column(prefix + label), owner.present));
    const isNullable = !collection && (isRefused || this.#mayBeAbsent(target, prefix, owner.present));
    return { ...member, type: hold(item), isNullable };
  }

  #override(path: readonly string[]): string | undefined {
    const override = this.#method.annotations.types.get(path.join('.'));
    if (override) override.isUsed = true;
    return override?.type;
  }
}
