import { type Configuration, ConfigurationError } from '@tybatis/core';
import { clientMaker } from './client-maker.js';
import { Connection } from './connection.js';
import type { Client, Settings } from './options.js';

export interface Share {
  readonly configuration: Configuration;
  readonly connection: Connection;
  /** Closes the connection, if this was its last user. */
  release(): Promise<void>;
}

interface Shared {
  readonly settings: Settings;
  readonly connection: Connection;
  users: number;
}

const sharedBy = new WeakMap<Configuration, Set<Shared>>();
const IDENTITY = ['url', 'cluster', 'keyPrefix', 'client'] as const;

function sourceOf({ url, cluster, client }: Settings): Client | (() => Client) {
  if (client && url === undefined) return client;
  if (!client && url !== undefined) return clientMaker(url, cluster);
  throw new ConfigurationError("The Redis cache needs either a 'url' or a 'client', and not both.");
}

/** One connection for all the caches of a configuration that name the same Redis and prefix. */
export function shareConnection(configuration: Configuration, settings: Settings): Share {
  const all = sharedBy.get(configuration) ?? new Set();
  sharedBy.set(configuration, all);
  const warn = (message: string): void => {
    try {
      configuration.logger.warn({ keyPrefix: settings.keyPrefix }, message);
    } catch {
      // A logger that throws must not fail a write that has committed.
    }
  };
  const shared = [...all].find((other) => IDENTITY.every((name) => other.settings[name] === settings[name])) ?? {
    settings,
    connection: new Connection({ ...settings, source: sourceOf(settings), warn }),
    users: 0,
  };
  all.add(shared);
  shared.users++;
  const { connection } = shared;
  connection.timeout = Math.min(connection.timeout, settings.timeout);
  return {
    configuration,
    connection,
    async release() {
      if (--shared.users > 0) return;
      all.delete(shared);
      await connection.close();
    },
  };
}
