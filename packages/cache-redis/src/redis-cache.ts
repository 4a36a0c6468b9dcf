import { type Cache, type CacheEntry, type CacheVersions, type Configuration, ConfigurationError } from '@tybatis/core';
import { decodeEntry, digestOf, encodeEntry } from './entry-format.js';
import { DEFAULTS, type RedisCacheOptions, readOptions, type Settings } from './options.js';
import { type Share, shareConnection } from './share-connection.js';

/** A key of the wrong type, or a full server, costs one entry and is no outage. */
function asMiss(error: Error): undefined {
  if (/^(WRONGTYPE|OOM) /.test(error.message)) return undefined;
  throw error;
}

/** A second-level cache that many processes share. When Redis fails, selects go to the database. */
export class RedisCache implements Cache {
  #settings: Settings;
  #share: Share | undefined;
  #versions: CacheVersions | undefined;
  /** MyBatis's Redis cache has a `timeout` too, which means what `ttl` does here. */
  #timeoutMayMeanTtl = false;
  readonly #hasTtl: boolean;

  constructor(options: RedisCacheOptions = {}) {
    this.#settings = { ...DEFAULTS, ...readOptions(options) };
    this.#hasTtl = options.ttl !== undefined;
  }

  get versions(): CacheVersions | undefined {
    return this.#versions;
  }

  setProperties(properties: Record<string, string>): void {
    const options = readOptions(properties);
    const changed = Object.entries(options).find(([name, value]) => this.#settings[name as keyof Settings] !== value);
    if (this.#share && changed) {
      throw new ConfigurationError(
        `This RedisCache is already in use, with another '${changed[0]}'. Make a second one.`,
      );
    }
    this.#settings = { ...this.#settings, ...options };
    this.#timeoutMayMeanTtl = options.timeout !== undefined && options.ttl === undefined && !this.#hasTtl;
  }

  open({ configuration, namespace }: { readonly configuration: Configuration; readonly namespace?: string }): void {
    if (this.#timeoutMayMeanTtl) {
      configuration.logger.warn(
        { namespace },
        `The Redis cache of ${namespace} has a timeout and no ttl. Here timeout is the milliseconds to wait for Redis; ` +
          'the seconds that entries live, which MyBatis calls timeout, are ttl. Set ttl to silence this.',
      );
    }
    this.#share ??= shareConnection(configuration, this.#settings);
    if (this.#share.configuration !== configuration) {
      throw new ConfigurationError(
        'This RedisCache is in use by another configuration. Export a subclass, so that each makes its own.',
      );
    }
    this.#versions = this.#share.connection.versions;
  }

  async get(key: string): Promise<CacheEntry | undefined> {
    const digest = digestOf(key);
    const name = this.#settings.keyPrefix + digest;
    const stored = await this.#share?.connection.run((client) => client.getBuffer(name).catch(asMiss));
    return stored ? decodeEntry(digest, stored) : undefined;
  }

  async put(key: string, entry: CacheEntry, ttl: number | undefined): Promise<void> {
    const digest = digestOf(key);
    const stored = encodeEntry(digest, entry);
    if (stored === undefined) return;
    const name = this.#settings.keyPrefix + digest;
    const milliseconds = Math.max(1, Math.ceil(ttl ?? this.#settings.ttl * 1000));
    await this.#share?.connection.run((client) => client.set(name, stored, 'PX', milliseconds).catch(asMiss));
  }

  async close(): Promise<void> {
    const share = this.#share;
    this.#share = undefined;
    await share?.release();
  }
}
