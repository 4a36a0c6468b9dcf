export * from '@tybatis/from-java';
