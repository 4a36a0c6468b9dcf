export * from '@tybatis/cli';
