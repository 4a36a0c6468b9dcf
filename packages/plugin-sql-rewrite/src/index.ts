export { MissingTenantError, SqlRefusedError } from './errors.js';
export type { RewriterOptions } from './rewriter.js';
export {
  type Condition,
  type FilteredTable,
  RowFilterInterceptor,
  type RowFilterOptions,
} from './row-filter-interceptor.js';
export type { Table } from './table.js';
export { TableRenameInterceptor, type TableRenameOptions } from './table-rename-interceptor.js';
export { TenantInterceptor, type TenantOptions } from './tenant-interceptor.js';
export { currentTenant, type TenantId, withoutTenant, withTenant } from './tenant-scope.js';
export { WriteGuardInterceptor } from './write-guard-interceptor.js';
