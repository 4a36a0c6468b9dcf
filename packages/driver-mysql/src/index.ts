export type { MysqlPool } from './borrow-socket.js';
export { mysqlDriver as default } from './mysql-driver.js';
