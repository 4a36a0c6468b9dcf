export * from '@tybatis/sql';
