export { sqliteDriver as default } from './sqlite-driver.js';
