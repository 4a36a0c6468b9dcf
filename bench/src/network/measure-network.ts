import { notDeepStrictEqual } from 'node:assert';
import type { Arena, Server } from '../arena.js';
import { checkAnswers, type Method, race, type Task } from '../measure.js';
import { startDelayProxy } from './delay-proxy.js';
import { startTurnCounter, type TurnCounter } from './turn-counter.js';
import { openBlogFactory, tybatisBlog } from './tybatis.js';
import { BLOG_SCHEMA, type Blog, WORKS, type Work } from './work.js';

const DELAY_MS = 1;
/** Enough for each connection of a pool to have prepared each statement. */
const WARM_UP_CALLS = 40;

/** For each work's title, a figure for each contender. */
export type Figures = Map<string, Readonly<Record<string, number>>>;

export async function seedBlog({ client }: Arena, { analyze }: Server): Promise<void> {
  for (const sql of [...BLOG_SCHEMA, `${analyze} authors, posts, comments`]) await client.objects(sql);
}

function tasksOf(blogs: Readonly<Record<string, Blog>>, make: (blog: Blog) => Task): Record<string, Task> {
  return Object.fromEntries(Object.entries(blogs).map(([name, blog]) => [name, make(blog)]));
}

function check({ client }: Arena, blogs: Readonly<Record<string, Blog>>, { call, writes }: Work): Promise<void> {
  const written = async (blog: Blog, i: number): Promise<unknown> => {
    await client.objects('update posts set views = 0');
    await call(blog, i);
    const rows = await client.objects('select id, views from posts where views <> 0 order by id');
    notDeepStrictEqual(rows, [], 'Nothing was written');
    return rows;
  };
  return checkAnswers(
    tasksOf(blogs, (blog) => (i) => (writes ? written(blog, i) : call(blog, i))),
    2,
  );
}

/** The least count that is seen twice, since a busy machine may split a turn in two. */
async function steadyCount(counter: TurnCounter, task: (i: number) => Promise<unknown>): Promise<number> {
  for (let i = 0; i < WARM_UP_CALLS; i++) await task(i);
  const counts: number[] = [];
  for (let i = 0; i < 20; i++) {
    const turns = await counter.count(() => task(i));
    if (turns === Math.min(...counts)) return turns;
    counts.push(turns);
  }
  throw new Error(`The turns do not settle: ${counts.join(', ')}.`);
}

/** Waits for the server, with `pipelining` `on` and `off`. */
export async function measureTurns(arena: Arena, server: Server): Promise<Figures> {
  const counter = await startTurnCounter(server.url);
  try {
    await using on = await openBlogFactory(server.createDataSource(counter.url), true);
    await using off = await openBlogFactory(server.createDataSource(counter.url), false);
    const blogs = { on: tybatisBlog(on), off: tybatisBlog(off) };
    const figures: Figures = new Map();
    for (const work of WORKS) {
      await check(arena, blogs, work);
      const turnsOf = (blog: Blog): Promise<number> => steadyCount(counter, (i) => work.call(blog, i));
      figures.set(work.title, { on: await turnsOf(blogs.on), off: await turnsOf(blogs.off) });
    }
    return figures;
  } finally {
    counter.close();
  }
}

/** Milliseconds for one caller, when every answer is late. */
export async function measureDelayed(arena: Arena, server: Server, method: Method): Promise<Figures> {
  const proxy = await startDelayProxy(server.url, DELAY_MS);
  const peers = server.openPeers(proxy.url);
  try {
    await using factory = await openBlogFactory(server.createDataSource(proxy.url), true);
    const blogs = { Tybatis: tybatisBlog(factory), Drizzle: peers.drizzle, Kysely: peers.kysely };
    const figures: Figures = new Map();
    // No two calls write the same values, since a server may skip a write that changes nothing.
    let calls = 0;
    for (const work of WORKS) {
      await check(arena, blogs, work);
      const { rates } = await race(
        tasksOf(blogs, (blog) => () => work.call(blog, calls++)),
        ['Tybatis'],
        1,
        method,
      );
      figures.set(work.title, Object.fromEntries(Object.entries(rates).map(([name, rate]) => [name, 1000 / rate])));
    }
    return figures;
  } finally {
    await peers.close();
    await proxy.close();
  }
}
