import type { SourceLocation } from '../errors/tybatis-error.js';
import type { ParameterMode, SqlSource } from './bound-sql.js';
import type { Configuration } from './configuration.js';
import type { StatementType } from './mapped-statement.js';
import type { ResultMapDefinition } from './result-map-definition.js';
import type { Script, ScriptNode } from './script.js';
import type { TypeHandlerSpec, TypeSpec } from './type-handler.js';

/** A class with `@Mapper`, or what `defineMapper` gives. */
export type MapperClass<T extends object = object> = new () => T;

/** A mapper file as data. Ids are relative to the namespace; a reference with a dot in it is a full id. */
export interface MapperDefinition {
  readonly namespace: string;
  readonly statements?: readonly StatementDefinition[];
  readonly resultMaps?: readonly ResultMapDefinition[];
  readonly fragments?: readonly FragmentDefinition[];
  readonly parameterMaps?: readonly ParameterMapDefinition[];
  readonly cache?: CacheDefinition;
  readonly cacheRef?: { readonly namespace: string; readonly location?: SourceLocation };
  readonly location?: SourceLocation;
}

export type StatementKind = 'select' | 'insert' | 'update' | 'delete';

/** The attributes of a statement. Lists may be written as in XML, with commas. */
export interface StatementOptions {
  readonly parameterType?: TypeSpec;
  readonly parameterMap?: string;
  readonly resultType?: TypeSpec;
  readonly resultMap?: string;
  readonly resultSets?: string;
  readonly resultOrdered?: boolean;
  readonly statementType?: StatementType;
  readonly fetchSize?: number;
  /** In seconds. */
  readonly timeout?: number;
  readonly flushCache?: boolean;
  readonly useCache?: boolean;
  readonly affectData?: boolean;
  /** For caches: tables that it reads or writes without naming them, as through a view or a trigger. */
  readonly tables?: string;
  readonly useGeneratedKeys?: boolean;
  readonly keyProperty?: string;
  readonly keyColumn?: string;
  readonly databaseId?: string;
  readonly lang?: string | LanguageDriver;
}

export interface StatementDefinition extends StatementOptions {
  readonly id: string;
  readonly kind: StatementKind;
  /** A function writes the script for each call. */
  readonly sql: Script | SqlSource | ((parameter: unknown) => string);
  /** At most one for each `databaseId`. */
  readonly selectKeys?: readonly SelectKeyDefinition[];
  readonly location?: SourceLocation;
}

export interface SelectKeyDefinition
  extends Pick<StatementOptions, 'resultType' | 'statementType' | 'keyProperty' | 'keyColumn' | 'databaseId'> {
  readonly sql: Script;
  /** `AFTER` by default. */
  readonly order?: 'BEFORE' | 'AFTER';
  readonly location?: SourceLocation;
}

/** An `<sql>` element. */
export interface FragmentDefinition {
  readonly id: string;
  readonly sql: Script;
  readonly databaseId?: string;
  readonly location?: SourceLocation;
}

/** A `<parameter>`, or what a `#{}` says. */
export interface ParameterDefinition {
  readonly property: string;
  readonly javaType?: TypeSpec;
  readonly jdbcType?: string;
  readonly typeHandler?: TypeHandlerSpec;
  readonly mode?: ParameterMode;
  readonly resultMap?: string;
  readonly numericScale?: number;
  readonly location?: SourceLocation;
}

export interface ParameterMapDefinition {
  readonly id: string;
  readonly parameters: readonly ParameterDefinition[];
  readonly location?: SourceLocation;
}

/** A `<cache>` element. */
export interface CacheDefinition {
  readonly type?: TypeSpec;
  readonly eviction?: string;
  /** In milliseconds. */
  readonly flushInterval?: number;
  readonly size?: number;
  readonly readOnly?: boolean;
  readonly blocking?: boolean;
  readonly properties?: Readonly<Record<string, string>>;
  readonly location?: SourceLocation;
}

export interface LanguageContext {
  readonly configuration: Configuration;
  readonly statementId: string;
  readonly location: SourceLocation | undefined;
  /** The text of the script, without its tags. */
  readonly text: string;
  /** Compiles a script in the built-in language, for a driver that only translates. */
  compile(script: Script): SqlSource;
}

/** What a `lang` attribute names. It is called once for each statement, after includes and properties. */
export interface LanguageDriver {
  createSqlSource(script: readonly ScriptNode[], context: LanguageContext): SqlSource;
}
