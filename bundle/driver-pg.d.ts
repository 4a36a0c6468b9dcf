export * from '@tybatis/driver-pg';
export { default } from '@tybatis/driver-pg';
