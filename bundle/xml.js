export * from '@tybatis/xml';
