export * from '@tybatis/nestjs';
