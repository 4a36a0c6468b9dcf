import { ConfigurationError } from '@tybatis/core';
import { importReference, type ModuleExport } from '../resources/modules.js';
import type { Origin } from '../resources/source.js';

/** What an install from git leaves to the user, with the major versions that fit. */
const CLIENTS = ['better-sqlite3@12', 'pg@8', 'mysql2@3', 'ioredis@6', '@opentelemetry/api@1'];

/** `importReference`, which says what to install when the module's client library is missing. */
export async function importInstalled(reference: string, origin: Origin): Promise<ModuleExport> {
  try {
    return await importReference(reference, origin);
  } catch (error) {
    const { cause } = error as Error;
    const missing = cause instanceof Error && /^Cannot find package '([^']+)'/.exec(cause.message)?.[1];
    const client = missing && CLIENTS.find((each) => each.startsWith(`${missing}@`));
    if (!client) throw error;
    throw new ConfigurationError(`'${reference}' needs ${missing}. Install it: npm install ${client}`, { cause });
  }
}
