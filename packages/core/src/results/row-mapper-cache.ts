import { LRUCache } from 'lru-cache';
import type { Column } from '../driver/result-set.js';
import type { ResultMap } from '../mapping/result-map.js';
import type { MappingContext } from './mapping-context.js';
import { RowMapper } from './row-mapper.js';

type ByResultMap = WeakMap<ResultMap, RowMapper>;

/** Row mappers by column list: by the list's identity where the driver keeps it, else by its content. */
export class RowMapperCache {
  readonly #context: MappingContext;
  readonly #byIdentity = new WeakMap<readonly Column[], ByResultMap>();
  readonly #byContent = new LRUCache<string, ByResultMap>({ max: 2000, memoMethod: () => new WeakMap() });

  constructor(context: MappingContext) {
    this.#context = context;
  }

  get(resultMap: ResultMap, columns: readonly Column[]): RowMapper {
    let mappers = this.#byIdentity.get(columns);
    if (!mappers) {
      mappers = this.#byContent.memo(JSON.stringify(columns));
      this.#byIdentity.set(columns, mappers);
    }
    let mapper = mappers.get(resultMap);
    if (!mapper) {
      mapper = new RowMapper(resultMap, columns, this.#context);
      mappers.set(resultMap, mapper);
    }
    return mapper;
  }
}
