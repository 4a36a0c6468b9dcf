import { Redis } from 'ioredis';
import { onTestFinished } from 'vitest';
import { serverUrls, uniqueName } from './servers.js';

/** A `<cache>` of the alias RedisCache, under a prefix whose keys are deleted when the test ends. */
export function redisCache(keyPrefix = `${uniqueName()}:`): string {
  onTestFinished(async () => {
    const redis = new Redis(serverUrls.redis);
    for await (const keys of redis.scanStream({ match: `${keyPrefix}*` })) if (keys.length > 0) await redis.del(keys);
    redis.disconnect();
  });
  const properties = Object.entries({ url: serverUrls.redis, keyPrefix, timeout: 5000, ttl: 600 }).map(
    ([name, value]) => `<property name="${name}" value="${value}"/>`,
  );
  return `<cache type="RedisCache">${properties.join('')}</cache>`;
}
