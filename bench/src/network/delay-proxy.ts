import { once } from 'node:events';
import { Worker } from 'node:worker_threads';
import type { Relay } from './relay.js';

/** A proxy that makes every answer `ms` late. It has a thread of its own, so that a busy client does not hold it up. */
export async function startDelayProxy(target: string, ms: number): Promise<Relay> {
  const worker = new Worker(new URL('delay-worker.js', import.meta.url), { workerData: { target, ms } });
  const [url] = await once(worker, 'message');
  return { url, close: () => worker.terminate() };
}
