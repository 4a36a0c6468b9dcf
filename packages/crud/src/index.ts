export type { EntityClass, EntityDecorator, FieldDecorator, IdType, Property } from './entity/declarations.js';
export {
  defineEntity,
  type EntityDefinition,
  TableField,
  TableId,
  TableLogic,
  TableName,
  Version,
} from './entity/decorators.js';
export type { Fill } from './entity/defaults.js';
export { StaleVersionError } from './errors.js';
export { BaseMapper } from './mapper/base-mapper.js';
export { describeEntity, type EntityDescription } from './mapper/describe-entity.js';
export type { EntityId, Values, Wrapper } from './mapper/types.js';
export { LambdaQueryWrapper, QueryWrapper } from './wrappers/query-wrappers.js';
export { LambdaUpdateWrapper, UpdateWrapper } from './wrappers/update-wrappers.js';
