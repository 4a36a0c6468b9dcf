export * from '@tybatis/core';
