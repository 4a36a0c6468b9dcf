import { ConfigurationError, TooManyResultsError } from '@tybatis/core';
import { type Page, type PageOptions, selectPage } from '@tybatis/plugin-pagination';
import { isMissing } from '../entity/rows.js';
import { refuse } from '../errors.js';
import { clausesOf, WrapperBase } from '../wrappers/wrapper-base.js';
import { asEntities } from './as-entities.js';
import { type Calls, callOptions, checkId, checkIds, frozen, frozenForWrite, send, sendAll, sendOne } from './calls.js';
import { chunksOfIds } from './chunks.js';
import { insertOrUpdate } from './insert-or-update.js';
import * as plan from './plan-writes.js';
import type { EntityId, Options, Values, Wrapper } from './types.js';

export let bindCalls: (mapper: CrudMapper<object>, calls: Calls) => void;

type OneOrMany<Item> = Item | readonly Item[];

/** An offset would skip the row that is their answer. */
const ONE_ROW = new Set(['selectOne', 'selectCount', 'exists']);

const listOf = (given: unknown): readonly unknown[] => (Array.isArray(given) ? given : [given]);

/** The methods that `BaseMapper` gives. A write resolves to its count of rows, and keeps all of an array or none. */
export class CrudMapper<Entity extends object> {
  #bound: Calls | undefined;

  static {
    bindCalls = (mapper, calls) => {
      mapper.#bound = calls;
    };
  }

  get #calls(): Calls {
    if (this.#bound) return this.#bound;
    throw new ConfigurationError('This mapper was made with `new`. Get it from getMapper.');
  }

  /** Leaves out what is null or undefined. Each entity gets its id and its filled values. */
  async insert(entities: OneOrMany<Values<Entity>>, options?: Options): Promise<number> {
    const calls = this.#calls;
    if (!Array.isArray(entities)) return sendOne(calls, plan.insertOne(calls, entities), callOptions(options));
    const writes = plan.inserts(calls, plan.givenOf(calls, entities));
    // Sent even in a BATCH session, since the keys go to copies first.
    return writes.length === 0 ? 0 : sendAll(calls, () => writes, callOptions(options));
  }

  /** Updates an entity whose id a row has, and inserts any other. */
  async insertOrUpdate(entities: OneOrMany<Values<Entity>>, options?: Options): Promise<number> {
    const calls = this.#calls;
    const given = plan.givenOf(calls, listOf(entities));
    const { property } = calls.table.requireId();
    if (given.every(({ row }) => isMissing(row[property]))) return this.insert(entities, options);
    return insertOrUpdate(calls, given, callOptions(options));
  }

  /** Sets what is not null or undefined. */
  async updateById(entities: OneOrMany<Values<Entity>>, options?: Options): Promise<number> {
    const calls = this.#calls;
    const writes = plan.givenOf(calls, listOf(entities)).map((given) => plan.updateById(calls, given));
    return send(calls, writes, callOptions(options));
  }

  /** Sets what the entity and the wrapper say, in the rows that the wrapper matches. */
  update(wrapper: Wrapper<Entity>, options?: Options): Promise<number>;
  update(entity: Values<Entity> | null, wrapper: Wrapper<Entity>, options?: Options): Promise<number>;
  async update(...args: unknown[]): Promise<number> {
    const [entity, wrapper, options] = args[0] instanceof WrapperBase ? [null, ...args] : args;
    return sendOne(this.#calls, plan.updateWhere(this.#calls, entity, wrapper), callOptions(options as Options));
  }

  /** Takes ids, or entities, whose version is then checked. */
  async deleteById(ids: OneOrMany<EntityId<Entity> | Values<Entity>>, options?: Options): Promise<number> {
    return send(this.#calls, plan.deletes(this.#calls, listOf(ids)), callOptions(options));
  }

  async deleteByIds(
    ids: readonly EntityId<Entity>[] | ReadonlySet<EntityId<Entity>>,
    options?: Options,
  ): Promise<number> {
    return send(this.#calls, plan.deleteByIds(this.#calls, ids), callOptions(options));
  }

  async delete(wrapper: Wrapper<Entity>, options?: Options): Promise<number> {
    const { runner, statementId } = this.#calls;
    return runner.delete(statementId('delete'), { ew: frozenForWrite('A delete', wrapper) }, callOptions(options));
  }

  /** Removes for good the logically deleted rows that match, or with `includeDeleted()` all that do. */
  async purge(wrapper: Wrapper<Entity>, options?: Options): Promise<number> {
    const { runner, statementId } = this.#calls;
    return runner.delete(statementId('purge'), { ew: frozenForWrite('A delete', wrapper) }, callOptions(options));
  }

  selectById(id: EntityId<Entity>, options?: Options): Promise<Entity | null> {
    // Not async: on SQLite, two more promises would cost a tenth of the call.
    try {
      const { runner, statementId, table } = this.#calls;
      const checked = checkId(table, id);
      return runner.selectOne(statementId('selectById'), checked, callOptions(options));
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** In no particular order. */
  async selectByIds(
    ids: readonly EntityId<Entity>[] | ReadonlySet<EntityId<Entity>>,
    options?: Options,
  ): Promise<Entity[]> {
    const { runner, statementId, table } = this.#calls;
    const reading = chunksOfIds(table, checkIds(table, ids)).map((coll) =>
      runner.selectList<Entity>(statementId('selectByIds'), { coll }, callOptions(options)),
    );
    return (await Promise.all(reading)).flat();
  }

  selectBatchIds(
    ids: readonly EntityId<Entity>[] | ReadonlySet<EntityId<Entity>>,
    options?: Options,
  ): Promise<Entity[]> {
    return this.selectByIds(ids, options);
  }

  /** The one row that matches, or null. Rejects with `TooManyResultsError` if there are more. */
  async selectOne(wrapper?: Wrapper<Entity> | null, options?: Options): Promise<Entity | null> {
    const [first, second] = await this.#entities('selectOne', wrapper, options);
    if (!second) return first ?? null;
    throw new TooManyResultsError('selectOne matched more than one row.', {
      statementId: this.#calls.statementId('selectOne'),
    });
  }

  selectList(wrapper?: Wrapper<Entity> | null, options?: Options): Promise<Entity[]> {
    return this.#entities('selectList', wrapper, options);
  }

  /** Each row as a plain object, by its columns' labels. */
  async selectMaps(wrapper?: Wrapper<Entity> | null, options?: Options): Promise<Record<string, unknown>[]> {
    return (await this.#select<Record<string, unknown>>('selectMaps', wrapper, options)).map((row) => row ?? {});
  }

  /** The number of results that `selectList` would give. */
  async selectCount(wrapper?: Wrapper<Entity> | null, options?: Options): Promise<number> {
    return (await this.#select<number>('selectCount', wrapper, options))[0] ?? 0;
  }

  async exists(wrapper?: Wrapper<Entity> | null, options?: Options): Promise<boolean> {
    return Boolean((await this.#select('exists', wrapper, options))[0]);
  }

  /** The id breaks ties in the order. */
  selectPage(
    page: PageOptions & { readonly count?: true },
    wrapper?: Wrapper<Entity> | null,
    options?: Options,
  ): Promise<Page<Entity>>;
  selectPage(
    page: PageOptions,
    wrapper?: Wrapper<Entity> | null,
    options?: Options,
  ): Promise<Page<Entity, number | null>>;
  async selectPage(
    page: PageOptions,
    wrapper?: Wrapper<Entity> | null,
    options?: Options,
  ): Promise<Page<Entity, number | null>> {
    const { runner, statementId, table } = this.#calls;
    const clauses = clausesOf(wrapper);
    const all = { ...callOptions(options), ...page };
    const result = await selectPage<Entity | null>(runner, statementId('selectPage'), { ew: frozen(wrapper) }, all);
    return { ...result, items: asEntities(table, clauses, result.items) };
  }

  #select<Result>(name: string, wrapper: unknown, options: Options | undefined): Promise<(Result | null)[]> {
    const { runner, statementId } = this.#calls;
    const given = callOptions(options);
    if (given?.offset && ONE_ROW.has(name)) refuse(`${name} takes no offset.`);
    return runner.selectList(statementId(name), { ew: frozen(wrapper) }, given);
  }

  async #entities(name: string, wrapper: unknown, options: Options | undefined): Promise<Entity[]> {
    return asEntities(this.#calls.table, clausesOf(wrapper), await this.#select<Entity>(name, wrapper, options));
  }
}
