import { dirname } from 'node:path';
import { pathToFileURL } from 'node:url';
import {
  type Configuration,
  type MappedStatement,
  type MapperClass,
  mapperNamespace,
  type SourceLocation,
} from '@tybatis/core';
import { installedFile } from '../import-name.js';

/** What the check needs of `@tybatis/crud`'s descriptions. It is no dependency, so its types cannot be imported. */
export interface EntityField {
  readonly property: string;
  readonly column: string;
  /** The column, quoted. */
  readonly sql: string;
  readonly isId: boolean;
  readonly idType?: string;
  readonly isVersion: boolean;
  readonly isReadOnly: boolean;
  readonly javaType?: unknown;
}

interface Entity {
  readonly type: { readonly name: string };
  /** Quoted. */
  readonly table: string;
  readonly fields: readonly EntityField[];
}

interface Crud {
  describeEntity(mapper: MapperClass, configuration: Configuration): Entity | undefined;
}

export interface CrudMapper {
  readonly namespace: string;
  readonly entity: Entity;
  readonly location: SourceLocation | undefined;
  /** Those that `BaseMapper` wrote. */
  readonly statements: readonly MappedStatement[];
  readonly hasOwnInsert: boolean;
}

/** The statements that `BaseMapper` writes are all at the class's line, where the user's each have their own. */
function atCommonestLine(statements: readonly MappedStatement[]): MappedStatement[] {
  const byLine = new Map<string, MappedStatement[]>();
  for (const statement of statements) {
    const line = `${statement.location?.file}:${statement.location?.line}`;
    byLine.set(line, [...(byLine.get(line) ?? []), statement]);
  }
  const groups = [...byLine.values()].filter((group) => group.some(({ sqlSource }) => !sqlSource.script));
  return groups.sort((a, b) => b.length - a.length)[0] ?? [];
}

/** Only the copy of the package that a mapper was made with knows it, so that is looked for from the mapper's file first. */
async function entityOf(
  type: MapperClass,
  configuration: Configuration,
  folders: string[],
): Promise<Entity | undefined> {
  for (const folder of folders) {
    const file = installedFile('crud', folder);
    const crud: Crud | undefined = file === undefined ? undefined : await import(pathToFileURL(file).href);
    const entity = crud?.describeEntity(type, configuration);
    if (entity) return entity;
  }
  return undefined;
}

/** The mappers that extend `BaseMapper`. `folder` is the config's. */
export async function crudMappersOf(configuration: Configuration, folder: string): Promise<CrudMapper[]> {
  const all = configuration.getMappedStatements();
  const mappers: CrudMapper[] = [];
  for (const type of configuration.getMappers()) {
    if (Object.getPrototypeOf(type) === Function.prototype) continue;
    const namespace = mapperNamespace(type) ?? '';
    const statements = atCommonestLine(all.filter((each) => each.namespace === namespace));
    if (statements.length === 0) continue;
    const location = statements[0]?.location;
    const entity = await entityOf(type, configuration, location ? [dirname(location.file), folder] : [folder]);
    const hasOwnInsert = !statements.some(({ id }) => id === `${namespace}.insert`);
    if (entity) mappers.push({ namespace, entity, location, statements, hasOwnInsert });
  }
  return mappers;
}
