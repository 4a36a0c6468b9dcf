export * from '@tybatis/crud';
