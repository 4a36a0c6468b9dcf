import { isIP } from 'node:net';
import { ConfigurationError } from '@tybatis/core';
import { Cluster, Redis } from 'ioredis';
import type { Client } from './options.js';

/** Hosted services choose the server by the name in the handshake. An address may not be sent there (RFC 6066). */
const tlsFor = (host: string): { servername?: string } => (isIP(host) ? {} : { servername: host });

function readUrl(text: string) {
  try {
    const url = new URL(text);
    const isPlain = url.hostname && /^(\/\d*)?$/.test(url.pathname) && !url.search && !url.hash;
    if (/^rediss?:$/.test(url.protocol) && isPlain && !url.hostname.includes(',')) {
      const host = url.hostname.replace(/^\[|\]$/g, '');
      return {
        host,
        port: Number(url.port || 6379),
        db: Number(url.pathname.slice(1)),
        username: decodeURIComponent(url.username) || undefined,
        password: decodeURIComponent(url.password) || undefined,
        tls: url.protocol === 'rediss:' ? tlsFor(host) : undefined,
      };
    }
  } catch {
    // Not passed on as a cause: it holds the url, and so the password.
  }
  throw new ConfigurationError(
    "The Redis cache's 'url' must be redis[s]://[user:password@]host[:port][/database], with the password percent-encoded.",
  );
}

/** Checks `url`, and gives a maker of clients that never queue, resend or reconnect, and hang up without waiting. */
export function clientMaker(url: string, isCluster: boolean): () => Client {
  const [firstUrl = '', ...otherUrls] = url.split(/,\s*(?=rediss?:\/\/)/);
  const first = readUrl(firstUrl);
  const seeds = [first, ...otherUrls.map(readUrl)];
  const noRetries = { autoResendUnfulfilledCommands: false, disconnectTimeout: 0 };
  const onDemand = { lazyConnect: true, enableOfflineQueue: false };
  if (!isCluster) {
    if (seeds.length > 1) throw new ConfigurationError("The Redis cache takes several urls only if 'cluster' is true.");
    return () => new Redis({ ...first, ...noRetries, ...onDemand, retryStrategy: null });
  }
  if (seeds.some((seed) => seed.db !== 0)) {
    throw new ConfigurationError("A Redis Cluster has only database 0: remove the number from the cache's 'url'.");
  }
  const { username, password, tls } = first;
  return () =>
    new Cluster(
      seeds.map(({ host, port }) => ({ host, port })),
      {
        ...onDemand,
        clusterRetryStrategy: () => null,
        // Short enough to get past a frozen seed within the time allowed for connecting.
        slotsRefreshTimeout: 400,
        // A certificate is for the host's name, not for its address.
        ...(tls && { dnsLookup: (host, found) => found(null, host) }),
        redisOptions: { username, password, tls, ...noRetries },
      },
    ).on('+node', ({ options }: Redis) => {
      // Each node has a name of its own, and has not connected yet.
      if (tls && options.host) options.tls = tlsFor(options.host);
    });
}
