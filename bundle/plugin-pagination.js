export * from '@tybatis/plugin-pagination';
export { default } from '@tybatis/plugin-pagination';
