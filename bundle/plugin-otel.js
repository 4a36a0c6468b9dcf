export * from '@tybatis/plugin-otel';
export { default } from '@tybatis/plugin-otel';
