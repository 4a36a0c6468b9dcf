// Configuring and running statements

export { Configuration, type ConfigurationOptions } from './config/configuration.js';
export { SqlSessionFactory } from './config/sql-session-factory.js';
export * from './errors/database-errors.js';
export { type ErrorDetails, type SourceLocation, TybatisError, withContext } from './errors/tybatis-error.js';
export * from './errors/usage-errors.js';
export { BoundRawSql } from './model/bound-raw-sql.js';
export type * from './model/cache.js';
export type { CacheStatistics, Environment } from './model/configuration.js';
export type * from './model/definitions.js';
export { type FieldType, type FieldTypes, fieldTypesOf } from './model/field-types.js';
export type { Logger } from './model/logger.js';
export type { ObjectFactory } from './model/object-factory.js';
export { type RawSql, raw } from './model/raw.js';
export type * from './model/result-map-definition.js';
export { RowBounds } from './model/row-bounds.js';
export { type Script, type ScriptElement, type ScriptNode, type ScriptText, tag } from './model/script.js';
export type { ExecutorType, Settings } from './model/settings.js';
export type { Cursor, ResultContext, ResultHandler, SqlRunner, StatementRef } from './model/sql-runner.js';
export type * from './model/type-handler.js';
export type { SessionOptions, TransactionOptions } from './session/options.js';
export type { SqlSession } from './session/sql-session.js';

// Typed mappers

export { type DefineMapperOptions, defineMapper, type MapperMembers } from './binding/define-mapper.js';
export {
  CacheNamespace,
  CacheNamespaceRef,
  Mapper,
  type MapperDecorator,
  mapperNamespace,
} from './binding/mapper-decorators.js';
export { extendMappers, type MapperExtension } from './binding/mapper-extension.js';
export type { MemberDecorator, Returning } from './binding/member-decorator.js';
export type { BoundArguments, MethodContext, MethodSql } from './binding/method-model.js';
export {
  MapKey,
  Options,
  Param,
  ResultMap,
  Results,
  ResultType,
  SelectKey,
  StatementId,
} from './binding/option-decorators.js';
export { type CallArguments, OptionsAfter, type SelectArguments } from './binding/options-after.js';
export { selectContextOf } from './binding/select-context.js';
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

export { BoundSql, type ParameterMapping, type ParameterMode, type SqlSource } from './model/bound-sql.js';
export {
  type BatchResult,
  type CallOptions,
  Executor,
  ParameterHandler,
  ResultSetHandler,
  StatementHandler,
} from './model/handlers.js';
export { type Interceptor, Intercepts, type Invocation, Signature } from './model/interceptor.js';
export type { KeyRule, MappedStatement, Purpose, SqlCommandType, StatementType } from './model/mapped-statement.js';
export { type Discriminator, isJoined, type ResultMapping } from './model/result-map.js';
export { type Awaitable, andThen, settle } from './support/awaitable.js';

// Writing drivers

export type * from './driver/connection.js';
export type * from './driver/description.js';
export type * from './driver/driver.js';
export type * from './driver/result-set.js';
export { SeveralStatements } from './driver/several-statements.js';
export { TimeZone } from './driver/time-zone.js';
export { pooledDataSource, type ServerDriver } from './pool/pooled-data-source.js';
export type { ServerAddress } from './pool/server-address.js';
export type { ServerConnection } from './pool/server-connection.js';
export { readServerOptions, type ServerOptions } from './pool/server-options.js';
export { canGenerateCode } from './support/can-generate-code.js';
export { storedFormOf } from './support/stored-form.js';
export { toJson } from './support/to-json.js';

// Writing loaders and tools, as @tybatis/xml and @tybatis/cli do

export { conversionOf, outlineResult } from './config/result-tools.js';
export { previewStatement } from './executor/preview.js';
export { type ExpressionNode, parseExpression } from './expression/index.js';
export type { Preview, PreviewedStatement } from './model/preview.js';
export { type Properties, substituteProperties } from './model/properties.js';
export type { Reference } from './model/reference.js';
export type { Conversion, ResultOutline } from './results/outline-result.js';
export { didYouMean } from './support/did-you-mean.js';
export { constructorParameters } from './support/parameter-names.js';
