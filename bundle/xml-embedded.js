export * from '@tybatis/xml/embedded';
