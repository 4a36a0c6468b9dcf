import { parentPort, workerData } from 'node:worker_threads';
import { startRelay } from './relay.js';

const NAP_MS = 0.1;

const { target, ms } = workerData as { target: string; ms: number };
const queue: { due: number; deliver(): void }[] = [];
const neverSet = new Int32Array(new SharedArrayBuffer(4));

/** A timer can be a millisecond off, and spinning would take a core from the server. So it naps, and reads in between. */
function deliverDue(): void {
  while (queue[0] && queue[0].due <= performance.now()) queue.shift()?.deliver();
  if (!queue[0]) return;
  Atomics.wait(neverSet, 0, 0, Math.min(NAP_MS, queue[0].due - performance.now()));
  setImmediate(deliverDue);
}

const { url } = await startRelay(target, {
  onAnswer(deliver) {
    if (queue.push({ due: performance.now() + ms, deliver }) === 1) setImmediate(deliverDue);
  },
});
parentPort?.postMessage(url);
