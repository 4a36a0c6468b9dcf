export * from '@tybatis/plugin-sql-rewrite';
