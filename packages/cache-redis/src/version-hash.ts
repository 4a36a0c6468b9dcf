import { randomBytes } from 'node:crypto';
import type { Client } from './options.js';

const THIRTY_DAYS = 30 * 24 * 60 * 60;

// A stamp holds the time as well as the token, so a command that a client sends twice cannot restore an old version.
const PRELUDE = `
local key, time = KEYS[1], redis.call('TIME')
local now = time[1] .. string.format('%06d', time[2])
local stamp = ARGV[1] .. ':' .. now
local function keep() redis.call('EXPIRE', key, ${THIRTY_DAYS}) end
local function renew()
  redis.call('DEL', key)
  redis.call('HSET', key, 'epoch', stamp)
  keep()
  return stamp
end
local epoch = redis.pcall('HGET', key, 'epoch')
if type(epoch) ~= 'string' then epoch = renew() end`;

const READ_SCRIPT = `${PRELUDE}
local answer = { now, epoch }
for i = 2, #ARGV do
  if tonumber(redis.call('HGET', key, 'h:' .. ARGV[i]) or 0) > tonumber(now) then return {} end
  answer[i + 1] = redis.call('HGET', key, 't:' .. ARGV[i]) or ''
end
return answer`;

const BUMP_SCRIPT = `${PRELUDE}
for i = 2, #ARGV do redis.call('HSET', key, 't:' .. ARGV[i], stamp) end
keep()`;

const HOLD_SCRIPT = `${PRELUDE}
for i = 3, #ARGV do redis.call('HSET', key, 'h:' .. ARGV[i], string.format('%.0f', now + ARGV[2] * 1000)) end`;

const ROTATE_SCRIPT = `${PRELUDE}
renew()`;

/** The one Redis hash that says when each tag last changed. Its epoch is part of every version. */
export class VersionHash {
  readonly #key: string;

  constructor(keyPrefix: string) {
    this.#key = `${keyPrefix}versions`;
  }

  async read(client: Client, tags: readonly string[]): Promise<{ version: string; quietFor: number } | undefined> {
    const [now, ...stamps] = (await this.#run(client, READ_SCRIPT, tags)) as string[];
    if (now === undefined) return undefined;
    const times = stamps.filter(Boolean).map((stamp) => Number(stamp.split(':')[1]));
    const microseconds = Number(now) - Math.max(...times);
    return { version: stamps.join(), quietFor: microseconds > 0 ? microseconds / 1000 : 0 };
  }

  async bump(client: Client, tags: readonly string[]): Promise<true> {
    await this.#run(client, BUMP_SCRIPT, tags);
    return true;
  }

  async hold(client: Client, tags: readonly string[], ms: number): Promise<void> {
    await this.#run(client, HOLD_SCRIPT, [String(ms), ...tags]);
  }

  /** Outdates every entry. */
  async rotate(client: Client): Promise<void> {
    await this.#run(client, ROTATE_SCRIPT, []);
  }

  #run(client: Client, script: string, tags: readonly string[]): Promise<unknown> {
    return client.eval(script, 1, this.#key, randomBytes(9).toString('base64url'), ...tags);
  }
}
