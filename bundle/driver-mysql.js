export * from '@tybatis/driver-mysql';
export { default } from '@tybatis/driver-mysql';
