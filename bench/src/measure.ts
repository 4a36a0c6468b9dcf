import { deepStrictEqual } from 'node:assert';

export type Task = (i: number) => unknown;

export interface Method {
  readonly rounds: number;
  readonly roundMs: number;
}

export function median(values: readonly number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1] as number;
}

/** V8 takes about ten thousand calls to compile a path of many small functions, and the servers share its cores. */
const WARM_UP = { calls: 20_000, ms: 1500 };

/** Calls a second, from `callers` loops that each await one call after another. */
async function throughput(task: Task, callers: number, ms: number): Promise<number> {
  let calls = 0;
  const start = performance.now();
  const loop = async (): Promise<void> => {
    // The clock is read seldom once calls prove to be short.
    do await task(calls++);
    while ((calls > 256 && calls % 16 !== 0 && callers === 1) || performance.now() - start < ms);
  };
  await Promise.all(Array.from({ length: callers }, loop));
  return (calls * 1000) / (performance.now() - start);
}

async function warmUp(task: Task, callers: number, roundMs: number): Promise<void> {
  for (let calls = 0, ms = 0; calls < WARM_UP.calls && ms < WARM_UP.ms; ms += roundMs)
    calls += ((await throughput(task, callers, roundMs)) * roundMs) / 1000;
}

/** Throws unless every task gives what the first does. */
export async function checkAnswers(tasks: Readonly<Record<string, Task>>, calls = 8): Promise<void> {
  const plain = async (task: Task, i: number): Promise<unknown> => JSON.parse(JSON.stringify(await task(i)));
  const [reference] = Object.values(tasks) as [Task];
  for (const [name, task] of Object.entries(tasks)) {
    for (let i = 0; i < calls; i++)
      deepStrictEqual(await plain(task, i), await plain(reference, i), `${name} gives another answer`);
  }
}

export interface Race {
  /** The fastest of the limits. */
  readonly limit: string;
  /** Each task's median share of its throughput. */
  readonly shares: Readonly<Record<string, number>>;
  /** Each task's median of calls a second. */
  readonly rates: Readonly<Record<string, number>>;
}

/** Runs the tasks in turn, in short rounds, starting each round with another. */
export async function race(
  tasks: Readonly<Record<string, Task>>,
  limits: readonly string[],
  callers: number,
  { rounds, roundMs }: Method,
): Promise<Race> {
  const entries = Object.entries(tasks).map(([name, task]) => ({ name, task, rates: [] as number[] }));
  for (const { task } of entries) await warmUp(task, callers, roundMs * 6);
  for (let round = 0; round < rounds; round++) {
    const first = round % entries.length;
    const order = [...entries.slice(first), ...entries.slice(0, first)];
    for (const { task, rates } of round % 2 ? order.reverse() : order)
      rates.push(await throughput(task, callers, roundMs));
  }
  const [limit] = entries.filter(({ name }) => limits.includes(name)).sort((a, b) => median(b.rates) - median(a.rates));
  if (!limit) throw new Error('No task is a limit.');
  const each = (figure: (rates: number[]) => number): Record<string, number> =>
    Object.fromEntries(entries.map(({ name, rates }) => [name, figure(rates)]));
  return {
    limit: limit.name,
    shares: each((rates) => median(rates.map((rate, i) => rate / (limit.rates[i] as number)))),
    rates: each(median),
  };
}

/** How many times as long as `base` the other takes. */
export async function timesAsLong(base: Task, other: Task, method: Method): Promise<number> {
  return 1 / ((await race({ base, other }, ['base'], 1, method)).shares.other as number);
}
