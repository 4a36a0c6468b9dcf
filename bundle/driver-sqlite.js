export * from '@tybatis/driver-sqlite';
export { default } from '@tybatis/driver-sqlite';
