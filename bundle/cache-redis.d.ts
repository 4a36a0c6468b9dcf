export * from '@tybatis/cache-redis';
export { default } from '@tybatis/cache-redis';
