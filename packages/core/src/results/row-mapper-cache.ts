import { LRUCache } from 'lru-cache';
import type { Column } from '../driver/result-set.js';
import type { ResultMap } from '../model/result-map.js';
import type { MappingContext } from './mapping-context.js';
import { RowMapper } from './row-mapper.js';

/** The mappers of one column list. Most lists only ever meet one result map, which is kept at hand. */
class Mappers {
  readonly all = new WeakMap<ResultMap, RowMapper>();
  lastMap: ResultMap | undefined;
  last: RowMapper | undefined;
}

/** Row mappers by column list: by the list's identity where the driver keeps it, else by its content. */
export class RowMapperCache {
  readonly #context: MappingContext;
  readonly #byIdentity = new WeakMap<readonly Column[], Mappers>();
  readonly #byContent = new LRUCache<string, Mappers>({ max: 2000, memoMethod: () => new Mappers() });

  constructor(context: MappingContext) {
    this.#context = context;
  }

  get(resultMap: ResultMap, columns: readonly Column[]): RowMapper {
    const mappers = this.#byIdentity.get(columns);
    return mappers?.lastMap === resultMap ? (mappers.last as RowMapper) : this.#find(resultMap, columns, mappers);
  }

  #find(resultMap: ResultMap, columns: readonly Column[], known: Mappers | undefined): RowMapper {
    const mappers = known ?? this.#byContent.memo(JSON.stringify(columns));
    const mapper = mappers.all.get(resultMap) ?? new RowMapper(resultMap, columns, this.#context);
    if (!known) this.#byIdentity.set(columns, mappers);
    mappers.all.set(resultMap, mapper);
    mappers.lastMap = resultMap;
    mappers.last = mapper;
    return mapper;
  }
}
