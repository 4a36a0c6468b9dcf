import { type SourceLocation, TybatisError } from '../errors/tybatis-error.js';
import { ConfigurationError } from '../errors/usage-errors.js';
import type { MapperDefinition } from '../model/definitions.js';
import type { Reference } from '../model/reference.js';
import type { ResultMapDefinition } from '../model/result-map-definition.js';
import type { ScriptTools } from '../scripting/script-tools.js';
import { Budget } from '../support/budget.js';
import { checkJdbcType } from '../types/check-jdbc-type.js';
import type { Catalog } from './catalog.js';
import { forDatabase } from './for-database.js';
import { definedId, IdTable, referredId } from './id-table.js';
import type { LinkTools } from './link-tools.js';
import { ResultMapLinker } from './result-map-linker.js';
import { StatementLinker } from './statement-linker.js';

const MAX_INHERITED = 5_000_000;
const MAX_DEAD_CODE = 20_000;

interface Identified {
  readonly id: string;
  readonly location?: SourceLocation;
}

/** The mappers' definitions of one kind, each with its namespace and its full id. */
function collect<T extends Identified>(
  mappers: readonly MapperDefinition[],
  pick: (mapper: MapperDefinition) => readonly T[] | undefined,
): (T & { readonly namespace: string })[] {
  return mappers.flatMap((mapper) =>
    (pick(mapper) ?? []).map((definition) => {
      const { namespace } = mapper;
      return { ...definition, namespace, id: definedId(namespace, definition.id, definition.location) };
    }),
  );
}

/** Links parents before the maps that extend them. Gives the names that the maps use. */
function linkResultMaps(
  mappers: readonly MapperDefinition[],
  catalog: Catalog,
  tools: ScriptTools,
): Reference<unknown>[] {
  const waiting = new IdTable<ResultMapDefinition & { readonly namespace: string }>('result map');
  for (const definition of collect(mappers, (mapper) => mapper.resultMaps)) waiting.add(definition.id, definition);

  const references: Reference<unknown>[] = [];
  const inherited = new Budget(MAX_INHERITED, `Result maps inherit more than ${MAX_INHERITED} mappings in all.`);
  const linked = new Set<ResultMapDefinition>();
  for (const first of waiting.values()) {
    const lineage = new Set<typeof first>();
    for (let next: typeof first | undefined = first; next && !linked.has(next); ) {
      if (lineage.has(next)) {
        throw new ConfigurationError(`The result map '${next.id}' extends itself.`, { location: next.location });
      }
      lineage.add(next);
      next = next.extends === undefined ? undefined : waiting.find(referredId(next.namespace, next.extends));
    }
    for (const definition of [...lineage].reverse()) {
      const { id, namespace, extends: parentId, location } = definition;
      const parent =
        parentId === undefined ? undefined : catalog.resultMaps.get(referredId(namespace, parentId), location);
      const linker = new ResultMapLinker(namespace, catalog, tools.types, tools.settings, inherited);
      catalog.resultMaps.add(id, linker.link(id, definition, parent));
      for (const reference of linker.references) references.push(reference);
      linked.add(definition);
    }
  }
  return references;
}

/** Adds mappers to a catalog, whatever their order. Gives their dead code: what will fail if a call reaches it. */
export function linkMappers(
  mappers: readonly MapperDefinition[],
  catalog: Catalog,
  linkTools: LinkTools,
): TybatisError[] {
  const tools = linkTools.scripts;
  const deadCode: TybatisError[] = [];
  const noteDead = (error: TybatisError): void => {
    if (deadCode.push(error) <= MAX_DEAD_CODE) return;
    throw new ConfigurationError(
      `The mappers have more than ${MAX_DEAD_CODE} mistakes. The first: ${deadCode[0]?.message}`,
    );
  };
  const applying = <T extends Identified & { readonly databaseId?: string }>(definitions: T[]): T[] =>
    forDatabase(definitions, tools.databaseId, ({ id }) => id);

  for (const fragment of applying(collect(mappers, (mapper) => mapper.fragments)))
    catalog.fragments.add(fragment.id, fragment);
  for (const map of collect(mappers, (mapper) => mapper.parameterMaps)) {
    for (const { jdbcType, location } of map.parameters) checkJdbcType(jdbcType, location);
    catalog.parameterMaps.add(map.id, map);
  }
  const references = linkResultMaps(mappers, catalog, tools);

  const linker = new StatementLinker(catalog, linkTools, noteDead);
  for (const definition of applying(collect(mappers, (mapper) => mapper.statements))) {
    catalog.statements.add(definition.id, linker.link(definition.id, definition.namespace, definition));
  }

  for (const reference of references) {
    try {
      reference.get();
    } catch (error) {
      if (error instanceof TybatisError) noteDead(error);
    }
  }
  return deadCode;
}
