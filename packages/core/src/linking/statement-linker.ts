import { type TybatisError, withContext } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { SelectKeyDefinition, StatementDefinition } from '../model/definitions.js';
import { type KeyRule, MappedStatement, SELECT_KEY_SUFFIX, type SqlCommandType } from '../model/mapped-statement.js';
import type { ResultMap } from '../model/result-map.js';
import type { ScriptTools } from '../scripting/script-tools.js';
import { pathSegments } from '../support/property-path.js';
import { splitList } from '../support/split-list.js';
import type { Catalog } from './catalog.js';
import { forDatabase } from './for-database.js';
import { referredId } from './id-table.js';
import type { LinkTools } from './link-tools.js';
import { SqlSourceLinker } from './sql-source-linker.js';

/** Turns statements into the model, once the fragments and result maps that they name are in the catalog. */
export class StatementLinker {
  readonly #catalog: Catalog;
  readonly #tools: ScriptTools;
  readonly #sqlSources: SqlSourceLinker;

  constructor(catalog: Catalog, tools: LinkTools, onDeadCode: (error: TybatisError) => void) {
    this.#catalog = catalog;
    this.#tools = tools.scripts;
    this.#sqlSources = new SqlSourceLinker(catalog, tools, onDeadCode);
  }

  link(id: string, namespace: string, definition: StatementDefinition): MappedStatement {
    const { kind, location } = definition;
    const { settings } = this.#tools;
    const affectData = kind !== 'select' || (definition.affectData ?? false);
    try {
      return new MappedStatement({
        id,
        namespace,
        sqlCommandType: kind.toUpperCase() as SqlCommandType,
        statementType: definition.statementType ?? 'PREPARED',
        sqlSource: this.#sqlSources.link(id, namespace, definition),
        resultMaps: this.#resultMaps(id, namespace, definition),
        resultSets: splitList(definition.resultSets),
        resultOrdered: definition.resultOrdered ?? false,
        fetchSize: definition.fetchSize ?? settings.defaultFetchSize,
        timeout: (definition.timeout ?? settings.defaultStatementTimeout) || undefined,
        flushCache: definition.flushCache ?? affectData,
        useCache: definition.useCache ?? !affectData,
        affectData,
        tables: splitList(definition.tables),
        keys: this.#keys(id, namespace, definition),
        databaseId: definition.databaseId,
        location,
      });
    } catch (error) {
      throw withContext(error, { statementId: id, location });
    }
  }

  #resultMaps(id: string, namespace: string, { resultMap, resultType, location }: StatementDefinition): ResultMap[] {
    const named = splitList(resultMap).map((name) =>
      this.#catalog.resultMaps.get(referredId(namespace, name), location),
    );
    if (named.length > 0) return named;
    const type = this.#tools.types.resolve(resultType);
    return [{ id, type, mappings: [], discriminator: undefined, autoMapping: undefined, location }];
  }

  #keys(id: string, namespace: string, definition: StatementDefinition): KeyRule | undefined {
    const [selectKey] = forDatabase(definition.selectKeys ?? [], this.#tools.databaseId, () => id);
    const source: Pick<SelectKeyDefinition, 'keyProperty' | 'keyColumn'> = selectKey ?? definition;
    const properties = splitList(source.keyProperty);
    const columns = splitList(source.keyColumn);
    for (const property of properties) pathSegments(property);
    if (!selectKey) {
      const isWanted =
        definition.useGeneratedKeys ?? (this.#tools.settings.useGeneratedKeys && definition.kind === 'insert');
      return isWanted && properties.length > 0 ? { properties, columns } : undefined;
    }
    if (properties.length > 1 && columns.length > 0 && columns.length !== properties.length) {
      throw new ConfigurationError('<selectKey> needs as many keyColumns as keyProperties.', {
        location: selectKey.location,
      });
    }
    const { lang, timeout } = definition;
    const select = { ...selectKey, id, kind: 'select', lang, timeout, useCache: false } as const;
    const statement = this.link(id + SELECT_KEY_SUFFIX, namespace, select);
    return { properties, columns, selectKey: { statement, order: selectKey.order ?? 'AFTER' } };
  }
}
