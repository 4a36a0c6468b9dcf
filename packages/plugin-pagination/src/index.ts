export { SelectKeyset, SelectPage } from './decorators.js';
export type { KeysetOptions, KeysetPage, Page, PageOptions, PaginationProperties, Sortable } from './page.js';
export { PaginationInterceptor, PaginationInterceptor as default } from './pagination-interceptor.js';
export { selectKeyset } from './select-keyset.js';
export { selectPage } from './select-page.js';
