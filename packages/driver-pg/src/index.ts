export { pgDriver as default } from './pg-driver.js';
export type { PgPool } from './user-pool.js';
