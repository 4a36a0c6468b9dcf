export { nestLogger } from './nest-logger.js';
export type { DataSourceOptions, TybatisAsyncOptions, TybatisOptions } from './options.js';
export { getFactoryToken, getMapperToken, InjectFactory, InjectMapper } from './tokens.js';
export { Transactional, type TransactionalDecorator, type TransactionalOptions } from './transactional.js';
export { TybatisModule } from './tybatis-module.js';
