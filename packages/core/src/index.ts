// Configuring and running statements

export type * from './cache/cache.js';
export type { CacheStatistics } from './cache/region.js';
export { Configuration, type ConfigurationOptions, type Environment } from './config/configuration.js';
export type { ExecutorType, Settings } from './config/settings.js';
export * from './errors/database-errors.js';
export { type ErrorDetails, type SourceLocation, TybatisError, withContext } from './errors/tybatis-error.js';
export * from './errors/usage-errors.js';
export type { Logger } from './logging/logger.js';
export type * from './mapping/definitions.js';
export type * from './mapping/result-map-definition.js';
export { RowBounds } from './mapping/row-bounds.js';
export type { ObjectFactory } from './results/object-factory.js';
export type { LanguageContext, LanguageDriver } from './scripting/language-driver.js';
export { type RawSql, raw } from './scripting/raw.js';
export { type Script, type ScriptElement, type ScriptNode, type ScriptText, tag } from './scripting/script.js';
export type { Cursor } from './session/cursor.js';
export type { SessionOptions, TransactionOptions } from './session/options.js';
export type { ResultContext, ResultHandler, SqlRunner, StatementRef } from './session/sql-runner.js';
export type { SqlSession } from './session/sql-session.js';
export { SqlSessionFactory } from './session/sql-session-factory.js';
export type * from './types/type-handler.js';

// Typed mappers

export { type DefineMapperOptions, defineMapper, type MapperMembers } from './binding/define-mapper.js';
export {
  CacheNamespace,
  CacheNamespaceRef,
  Mapper,
  type MapperClass,
  type MapperDecorator,
  mapperNamespace,
} from './binding/mapper-decorators.js';
export type { MemberDecorator, Returning } from './binding/member-decorator.js';
export type { BoundArguments, MethodContext, MethodSql } from './binding/method-model.js';
export { MapKey, Options, Param, ResultMap, Results, ResultType, SelectKey } from './binding/option-decorators.js';
export type { ProviderContext, SqlProvider } from './binding/sql-provider.js';
export {
  Delete,
  Flush,
  Insert,
  Select,
  SelectCursor,
  SelectOne,
  type StatementDecorator,
  statementDecorator,
  Update,
} from './binding/statement-decorators.js';

// Writing interceptors

export { BoundSql, type ParameterMapping, type SqlSource } from './mapping/bound-sql.js';
export type { KeyRule, MappedStatement, SqlCommandType } from './mapping/mapped-statement.js';
export { type Discriminator, isJoined, type ResultMapping } from './mapping/result-map.js';
export { type Interceptor, Intercepts, type Invocation, Signature } from './plugin/interceptor.js';
export {
  type BatchResult,
  type CallOptions,
  Executor,
  ParameterHandler,
  ResultSetHandler,
  StatementHandler,
} from './plugin/targets.js';
export { type Awaitable, andThen, settle } from './support/awaitable.js';

// Writing drivers

export type * from './driver/connection.js';
export type * from './driver/description.js';
export type * from './driver/driver.js';
export type * from './driver/result-set.js';
export { pooledDataSource, type ServerDriver } from './pool/pooled-data-source.js';
export type { ServerAddress } from './pool/server-address.js';
export type { ServerConnection } from './pool/server-connection.js';
export { readServerOptions, type ServerOptions } from './pool/server-options.js';
export { toJson } from './support/to-json.js';
export { TimeZone } from './types/time-zone.js';

// Writing loaders and tools, as @tybatis/xml and @tybatis/cli do

export { type Properties, substituteProperties } from './config/properties.js';
export { type ExpressionNode, parseExpression } from './expression/index.js';
export type { Reference } from './mapping/reference.js';
export { type Conversion, conversionOf, outlineResult, type ResultOutline } from './results/outline-result.js';
export { didYouMean } from './support/did-you-mean.js';
