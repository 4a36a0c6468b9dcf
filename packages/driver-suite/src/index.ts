import { describe } from 'vitest';
import { describeTests } from './describe-tests.js';
import type { DriverUnderTest } from './driver-under-test.js';
import { serverTests } from './server-tests.js';
import { transactionTests } from './transaction-tests.js';
import { valueTests } from './value-tests.js';
import { writeTests } from './write-tests.js';

export type { DriverUnderTest } from './driver-under-test.js';

/** Defines, in the current vitest file, the tests that every driver passes. */
export function defineDriverTests(subject: DriverUnderTest): void {
  const { server } = subject;
  const timeout = 60_000;
  describe('values', { timeout }, () => valueTests(subject));
  describe('writes', { timeout }, () => writeTests(subject));
  describe('transactions and cursors', { timeout }, () => transactionTests(subject));
  describe('descriptions', { timeout }, () => describeTests(subject));
  if (server) describe('pools, timeouts and faults', { timeout }, () => serverTests(subject, server));
}
