export type { RedisCacheOptions } from './options.js';
export { RedisCache, RedisCache as default } from './redis-cache.js';
