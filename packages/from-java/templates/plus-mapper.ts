import {
  type CallOptions,
  extendMappers,
  type MapperClass,
  type MapperDecorator,
  type MapperExtension,
  ParameterError,
} from '@tybatis/core';
import { BaseMapper, type EntityClass, type EntityId, QueryWrapper, type Wrapper } from '@tybatis/crud';
import { type Page, selectPage } from '@tybatis/plugin-pagination';
import { bestOverload, isWrapper, type Overload } from './java-overloads.js';
import { type PageArgument, pageOfAll, pageOptionsOf, withTotal } from './java-pages.js';
import { notConverted } from './not-converted.js';

type Options = CallOptions | AbortSignal;
type Row = Record<string, unknown>;
type Where<Entity> = Wrapper<Entity> | null;
type Ids<Entity> = readonly EntityId<Entity>[] | ReadonlySet<EntityId<Entity>>;

/** What MyBatis-Plus's BaseMapper has beyond crud's. */
interface Additions<Entity> {
  deleteBatchIds(ids: Ids<Entity>, options?: Options): Promise<number>;
  /** The keys are columns. A null matches nulls. */
  selectByMap(columns: Row, options?: Options): Promise<Entity[]>;
  deleteByMap(columns: Row, options?: Options): Promise<number>;
  /** The first column of each row. */
  selectObjs<T = unknown>(wrapper?: Where<Entity>, options?: Options): Promise<T[]>;
  selectPage(page: PageArgument | null, wrapper?: Where<Entity>, options?: Options): Promise<Page<Entity>>;
  selectMapsPage(page: PageArgument | null, wrapper?: Where<Entity>): Promise<Page<Row>>;
  selectList(page: PageArgument | null, wrapper: Where<Entity>): Promise<Entity[]>;
  selectMaps(page: PageArgument | null, wrapper: Where<Entity>): Promise<Row[]>;
  /** With false, the first of several rows. */
  selectOne(wrapper: Where<Entity>, failsOnSeveral: boolean): Promise<Entity | null>;
}

export type PlusMapper<Entity extends object> = Additions<Entity> & BaseMapper<Entity>;

function wrapperOf(columns: Row): QueryWrapper {
  if (typeof columns !== 'object' || columns === null || Object.getPrototypeOf(columns) !== Object.prototype)
    throw new ParameterError('Columns and their values go in a plain object.');
  const wrapper = new QueryWrapper();
  for (const [column, value] of Object.entries(columns)) {
    if (value === null) wrapper.isNull(column);
    else wrapper.eq(column, value as never);
  }
  return wrapper;
}

/** Whether the arguments are a page and then a wrapper. */
const isPaged = ([first, second]: readonly unknown[]): boolean =>
  !isWrapper(first) && (isWrapper(second) || (second === null && typeof first === 'object'));

const contexts = new WeakMap<object, Parameters<MapperExtension['bind']>[1]>();

/** A class for an entity's mapper to extend: crud's BaseMapper, with the rest of MyBatis-Plus's methods. */
export function PlusMapper<Entity extends object>(entity: EntityClass<Entity>): MapperClass<PlusMapper<Entity>> {
  // Its methods take more than those that they override, so it is typed as a whole below.
  class EntityMapper extends (BaseMapper(entity) as MapperClass<Omit<BaseMapper<Entity>, keyof Additions<Entity>>>) {
    deleteBatchIds(ids: Ids<Entity>, options?: Options) {
      return crud.deleteByIds.call(this, ids, options);
    }

    async selectByMap(columns: Row, options?: Options) {
      return crud.selectList.call(this, wrapperOf(columns), options);
    }

    async deleteByMap(columns: Row, options?: Options) {
      return crud.delete.call(this, wrapperOf(columns), options);
    }

    async selectObjs(wrapper?: Where<Entity>, options?: Options) {
      return (await crud.selectMaps.call(this, wrapper, options)).map((row) => Object.values(row)[0] ?? null);
    }

    async selectPage(page: PageArgument | null, wrapper?: Where<Entity>, options?: Options) {
      const asked = pageOptionsOf(page);
      if (!asked) return pageOfAll(await crud.selectList.call(this, wrapper, options));
      return withTotal(await crud.selectPage.call(this, asked, wrapper, options));
    }

    async selectMapsPage(page: PageArgument | null, wrapper?: Where<Entity>) {
      const [asked, context] = [pageOptionsOf(page), contexts.get(this)];
      if (!asked || !context) return pageOfAll(await crud.selectMaps.call(this, wrapper));
      const found = await selectPage<Row | null>(
        context.runner,
        context.statementId('selectMaps'),
        { ew: wrapper },
        asked,
      );
      return withTotal({ ...found, items: found.items.map((row) => row ?? {}) });
    }

    async selectList(...args: never[]) {
      if (!isPaged(args)) return crud.selectList.call(this, args[0], args[1]);
      return (await EntityMapper.prototype.selectPage.call(this, uncounted(args[0]), args[1])).items;
    }

    async selectMaps(...args: never[]) {
      if (!isPaged(args)) return crud.selectMaps.call(this, args[0], args[1]);
      return (await EntityMapper.prototype.selectMapsPage.call(this, uncounted(args[0]), args[1])).items;
    }

    async selectOne(wrapper?: Where<Entity>, options?: Options | boolean) {
      if (options === false) return (await crud.selectList.call(this, wrapper, { limit: 1 }))[0] ?? null;
      return crud.selectOne.call(this, wrapper, options === true ? undefined : options);
    }
  }
  const crud: BaseMapper<Entity> = Object.getPrototypeOf(EntityMapper.prototype);
  extendMappers(EntityMapper, { define: () => ({}), bind: (mapper, context) => void contexts.set(mapper, context) });
  return EntityMapper as unknown as MapperClass<PlusMapper<Entity>>;
}

function uncounted(page: PageArgument | null | undefined): PageArgument | null {
  const asked = pageOptionsOf(page);
  return asked ? { ...asked, count: false } : null;
}

const OPTION_KEYS = ['signal', 'timeout', 'primary', 'offset', 'limit'];
const PAGE_KEYS = 'page current size count searchCount sort sortable maxSize clamp eagerCount'.split(' ');

const hasOnly = (value: unknown, keys: readonly string[]): boolean =>
  typeof value === 'object' &&
  value !== null &&
  Object.keys(value).length > 0 &&
  Object.keys(value).every((key) => keys.includes(key));
const isOptions = (value: unknown): boolean =>
  value === undefined || value instanceof AbortSignal || hasOnly(value, OPTION_KEYS);
const isWhere = (value: unknown): boolean => value === undefined || value === null || isWrapper(value);
const isPage = (value: unknown): boolean => hasOnly(value, [...PAGE_KEYS, ...OPTION_KEYS]);

/** Whether the base's own method takes these arguments. */
function fitsBase(name: string, [first, second, third]: readonly unknown[]): boolean {
  if (name === 'update') return isWrapper(first) ? isOptions(second) : isWrapper(second) && isOptions(third);
  if (isPage(first) && /^select(Page|MapsPage|List|Maps)$/.test(name)) return isWhere(second) && isOptions(third);
  if (name.endsWith('Page')) return false;
  if (name === 'selectOne' && isWrapper(first) && typeof second === 'boolean') return true;
  return (/^insert|By|Ids$/.test(name) || isWhere(first)) && isOptions(second) && third === undefined;
}

interface Unported extends Overload {
  readonly notConverted: string;
  /** It takes the place of the base's method, so it fails for the calls that fit both. */
  readonly overrides?: boolean;
}

/** Java overloads of the base's methods that are left to port. A call that only one of them fits fails with its message. */
export function UnportedOverloads(byName: Readonly<Record<string, readonly Unported[]>>): MapperDecorator {
  return ({ prototype }) => {
    for (const [name, overloads] of Object.entries(byName)) {
      const inherited = prototype[name];
      async function value(this: object, ...args: unknown[]): Promise<unknown> {
        const unported = bestOverload(
          fitsBase(name, args) ? overloads.filter((each) => each.overrides) : overloads,
          args,
        );
        return unported ? notConverted(unported.notConverted) : inherited.apply(this, args);
      }
      Object.defineProperty(prototype, name, { value, writable: true, configurable: true });
    }
  };
}

/** The same class, for a subclass that declares these methods with other types. */
export function redeclaring<T extends object, Name extends keyof T>(
  base: MapperClass<T>,
  ..._names: Name[]
): MapperClass<Omit<T, Name>> {
  return base;
}
