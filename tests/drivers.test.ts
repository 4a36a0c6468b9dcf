import { defineDriverTests } from '@tybatis/driver-suite';
import { onDatabases } from './support/databases.js';

onDatabases(defineDriverTests);
