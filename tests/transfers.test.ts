// Concurrent transfers between accounts, by "lock, read, write", in every style and through faults.
import { setTimeout as sleep } from 'node:timers/promises';
import RedisCache from '@tybatis/cache-redis';
import { TybatisError } from '@tybatis/core';
import fc from 'fast-check';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Regions } from '../packages/core/src/cache/regions.js';
import { Transaction } from '../packages/core/src/transaction/transaction.js';
import { collect, direct, openApp } from './support/app.js';
import { databases, freshUrl, onDatabases } from './support/databases.js';
import { fuzzRuns } from './support/fuzz-runs.js';
import { startProxy } from './support/proxy.js';
import { redisCache } from './support/redis.js';
import { describeWith } from './support/servers.js';

const ACCOUNTS = [0, 1, 2];
const WORKERS = 5;
const WAVE = 20;
const schema = `create table account (id integer primary key, cents integer); insert into account values (0, 0), (1, 0), (2, 0);
  create table ledger (id integer, source integer, target integer, cents integer)`;
const xmlFor = (database, cache) => `${cache}
  <select id="lock" resultType="int">select id from account where id = #{id} ${database.server ? 'for update' : ''}</select>
  <update id="touch">update account set cents = cents where id = #{id}</update>
  <select id="cents" resultType="int">select cents from account where id = #{id}</select>
  <update id="set">update account set cents = #{cents} where id = #{id}</update>
  <insert id="record">insert into ledger values (#{id}, #{source}, #{target}, #{cents})</insert>`;

class Declined extends Error {}

/** The steps of one transfer. */
function stepsOf(runner, { source, target, ...plan }, lockWith = 'lock') {
  const read = async (id) =>
    plan.byCursor ? (await collect(runner.selectCursor('cents', id)))[0] : runner.selectOne('cents', id);
  const add = async (id, cents) => runner.update('set', { id, cents: (await read(id)) + cents });
  return {
    async lock() {
      const options = plan.fault === 'timeout' ? { timeout: 0.003 } : {};
      for (const id of [source, target].sort())
        await runner[lockWith === 'lock' ? 'selectOne' : 'update'](lockWith, id, options);
    },
    withdraw: () => add(source, -plan.cents),
    deposit: () => add(target, plan.cents),
    async record() {
      await runner.insert('record', { id: plan.id, source, target, cents: plan.cents });
      if (plan.fault === 'decline') throw new Declined();
    },
  };
}

async function inOrder({ lock, withdraw, deposit, record }) {
  for (const step of [lock, withdraw, deposit, record]) await step();
}

const STYLES = {
  plain: (factory, plan) => factory.transaction(() => inOrder(stepsOf(factory, plan))),
  batch: (factory, plan) => factory.transaction(() => inOrder(stepsOf(factory, plan)), { executorType: 'BATCH' }),
  async session(factory, plan) {
    await using session = factory.openSession();
    await inOrder(stepsOf(session, plan, 'touch'));
    await session.commit();
  },
  nested: (factory, plan) =>
    factory.transaction(async () => {
      const { lock, withdraw, deposit, record } = stepsOf(factory, plan);
      await lock();
      const undone = factory.transaction(() => deposit().then(() => Promise.reject(new Declined())));
      await Promise.all([undone.catch(() => {}), factory.transaction(withdraw)]);
      await factory.transaction(() => factory.transaction(deposit));
      await record();
    }),
  joined: (factory, plan) =>
    factory.transaction(async () => {
      const { lock, withdraw, deposit, record } = stepsOf(factory, plan);
      await lock();
      await withdraw();
      // Nobody waits for this part, or hears of its failure.
      factory.transaction(() => sleep(1).then(deposit).then(record), { propagation: 'REQUIRED' }).catch(() => {});
    }),
};

const plans = fc.record({
  style: fc.constantFrom(...Object.keys(STYLES)),
  source: fc.constantFrom(...ACCOUNTS),
  step: fc.integer({ min: 1, max: ACCOUNTS.length - 1 }),
  cents: fc.integer({ min: 1, max: 1000 }),
  byCursor: fc.constantFrom(false, false, false, true),
  fault: fc.constantFrom('none', 'none', 'none', 'none', 'timeout', 'decline'),
});

/** Makes COMMIT's answer late, so that the next holder of the lock is ahead of it, and on request cuts connections. */
function troubleOn(proxy, seed: number) {
  const dice = fc.sample(fc.noBias(fc.nat(99)), { seed, numRuns: 997 });
  const trouble = { cuts: false };
  let turn = 0;
  proxy.intercept((text, line) => {
    const die = dice[turn++ % dice.length];
    const isCommit = /commit\b/i.test(text);
    const isCut = trouble.cuts && die < (isCommit ? 30 : 2);
    if (!isCut || die % 2) line.send();
    if (isCut) line.cutBoth();
    else if (isCommit) setTimeout(line.holdAnswers(), die / 10);
  });
  return trouble;
}

/** Gives what is wrong at the end, and what happened on the way. */
async function simulate(database, cache: string, processes: number, { seed, numRuns }) {
  const url = await freshUrl(database);
  const truth = database.driver.createDataSource({ url });
  onTestFinished(() => truth.close());
  await direct(truth, schema);
  const proxy = database.server && (await startProxy(url));
  const trouble = proxy ? troubleOn(proxy, seed) : {};
  const factories = [];
  for (let i = 0; i < processes; i++) {
    const dataSource = database.driver.createDataSource({ url: proxy?.url ?? url, poolTimeToWait: 20_000 });
    const factory = await openApp({ xml: xmlFor(database, cache), typeAliases: { RedisCache }, dataSource });
    onTestFinished(() => factory.close());
    factories.push(factory);
  }

  const all = fc
    .sample(plans, { seed, numRuns })
    .map((plan, id) => ({ ...plan, id, target: (plan.source + plan.step) % ACCOUNTS.length }));
  const outcomes = new Map();
  let waiting = [];
  async function work(factory) {
    for (let plan = waiting.shift(); plan; plan = waiting.shift()) {
      try {
        await STYLES[plan.style](factory, plan);
        outcomes.set(plan.id, 'acknowledged');
      } catch (error) {
        if (!(error instanceof TybatisError || error instanceof Declined)) throw error;
        outcomes.set(plan.id, error.mayHaveCommitted ? 'doubted' : 'refused');
      }
    }
  }
  async function browse(factory) {
    while (waiting.length > 0)
      await Promise.allSettled([...ACCOUNTS.map((id) => factory.selectOne('cents', id)), sleep(1)]);
  }
  while (all.length > 0) {
    // A commit in doubt turns the cache off, so cuts come last.
    trouble.cuts = all.length <= numRuns / 3;
    for (const factory of [...factories, ...factories])
      await Promise.allSettled(ACCOUNTS.map((id) => factory.selectOne('cents', id)));
    waiting = all.splice(0, WAVE);
    await Promise.all([
      ...Array.from({ length: WORKERS }, (_, i) => work(factories[i % processes])),
      ...factories.map(browse),
    ]);
  }
  trouble.cuts = false;

  // Waits for a commit that outlived its connection.
  await direct(truth, 'update account set cents = cents');
  const ledger = await direct(truth, 'select id, source, target, cents from ledger');
  const balances = (await direct(truth, 'select cents from account order by id')).flat();
  const faults = [];
  for (const [id, outcome] of outcomes) {
    const times = ledger.filter(([recorded]) => recorded === id).length;
    if (!{ acknowledged: [1], refused: [0], doubted: [0, 1] }[outcome].includes(times))
      faults.push(`${outcome} transfer ${id} is there ${times} times`);
  }
  for (const id of ACCOUNTS) {
    const due = ledger.reduce((sum, [, source, target, cents]) => sum + cents * ((target === id) - (source === id)), 0);
    if (balances[id] !== due) faults.push(`account ${id} lost a deposit or a withdrawal`);
    for (const factory of factories) {
      // The first connection may be one that was cut while it lay idle.
      const read = await vi.waitFor(() => factory.selectOne('cents', id));
      if (read !== balances[id]) faults.push(`account ${id} is stale`);
    }
  }
  if (balances.reduce((sum, cents) => sum + cents) !== 0) faults.push('the total changed');
  for (const { configuration } of factories)
    if (configuration.environment.dataSource.poolStatus?.().active) faults.push('a connection leaked');
  const hits = factories[0].configuration.getCacheStatistics('t').hits;
  return { faults, hits, outcomes: new Set(outcomes.values()) };
}

onDatabases((database) => {
  async function holds(cache: string, processes: number) {
    const { faults, hits, outcomes } = await simulate(database, cache, processes, fuzzRuns(120));
    expect(faults).toEqual([]);
    expect(hits).toBeGreaterThan(0);
    expect([...outcomes].sort()).toEqual(['acknowledged', ...(database.server ? ['doubted'] : []), 'refused']);
  }

  it('keeps every transfer whole, with the built-in cache', () => holds('<cache/>', 1));
  describeWith('redis', 'Redis', () => {
    it('keeps every transfer whole, in two processes', () => holds(redisCache(), 2));
  });
});

describeWith('pg', 'the simulation', () => {
  it('finds the lost deposit when caches ignore locks and commits', async () => {
    vi.spyOn(Transaction.prototype, 'readsAsAnyone').mockReturnValue(true);
    vi.spyOn(Regions.prototype, 'isUnsettled').mockReturnValue(false);
    onTestFinished(() => vi.restoreAllMocks());
    const { faults } = await simulate(databases.pg, '<cache/>', 1, { seed: 1, numRuns: 120 });
    expect(faults.join()).toMatch(/lost a deposit/);
  });
});
