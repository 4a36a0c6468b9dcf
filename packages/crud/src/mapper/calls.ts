import type { CallOptions, MapperExtension, SqlRunner } from '@tybatis/core';
import { detached, isIterable, isMissing, isObject } from '../entity/rows.js';
import type { Table } from '../entity/table.js';
import { refuse } from '../errors.js';
import { checkNotEveryRow } from '../wrappers/clauses.js';
import { QueryWrapper } from '../wrappers/query-wrappers.js';
import { change, clausesOf } from '../wrappers/wrapper-base.js';
import type { Options } from './types.js';

/** What the methods of one mapper work with. */
export interface Calls extends Readonly<Parameters<MapperExtension['bind']>[1]> {
  readonly table: Table;
}

export function callOptions(options: Options | undefined): CallOptions | undefined {
  return options instanceof AbortSignal ? { signal: options } : options;
}

/** A wrapper that says what this one says now, whatever the caller does with it next. */
export function frozen(wrapper: unknown): QueryWrapper {
  return change(new QueryWrapper(), clausesOf(wrapper));
}

/** Checked here too, since a statement in XML may take the place of ours. */
export function frozenForWrite(verb: string, wrapper: unknown): QueryWrapper {
  checkNotEveryRow(verb, clausesOf(wrapper));
  return frozen(wrapper);
}

export function checkId(table: Table, id: unknown): unknown {
  const { property, declared, typed } = table.requireId();
  if (isMissing(id)) refuse(`The id of a ${table.type.name}, '${property}', is ${id}.`);
  if (typeof id === 'boolean' || (isObject(id) && !typed.typeHandler && !declared.javaType))
    refuse(`The id of a ${table.type.name} must be one value, such as a number or a string.`);
  return detached(id);
}

/** Each id once. */
export function checkIds(table: Table, ids: unknown): unknown[] {
  table.requireId();
  if (!isIterable(ids)) refuse('Ids go in an array.');
  return [...new Set(ids)].map((id) => checkId(table, id));
}

/** One write, and what to do with its count once it is kept. */
export interface Write {
  readonly statement: string;
  readonly parameter: unknown;
  /** Runs while the write can still be undone. */
  check?(count: number): void;
  done?(count: number): void;
}

/** What a write resolves to while it waits in a batch. */
const HELD = -1;

/** The flush takes the very next turn, so that in a BATCH session no other call can take the count. */
async function countOf(runner: SqlRunner, write: Write, options: CallOptions | undefined): Promise<number> {
  const [count, sent] = await Promise.all([
    runner.update(write.statement, write.parameter, options),
    runner.flushStatements(),
  ]);
  return count === HELD ? (sent.at(-1)?.updateCounts.at(-1) ?? HELD) : count;
}

export async function sendOne({ runner }: Calls, write: Write, options: CallOptions | undefined): Promise<number> {
  const count = await (write.check
    ? countOf(runner, write, options)
    : runner.update(write.statement, write.parameter, options));
  write.check?.(count);
  write.done?.(count);
  return count;
}

/** Keeps all of the writes or none, and gives the sum of their counts. `plan` may read first. */
export async function sendAll(
  { inBatch }: Calls,
  plan: (runner: SqlRunner) => readonly Write[] | Promise<readonly Write[]>,
  options: CallOptions | undefined,
): Promise<number> {
  const sent = await inBatch(async (runner) => {
    const writes = await plan(runner);
    const answers: number[] = [];
    const counts: number[] = [];
    for (const { statement, parameter } of writes) answers.push(await runner.update(statement, parameter, options));
    for (const { updateCounts } of await runner.flushStatements()) for (const count of updateCounts) counts.push(count);
    // An interceptor may have answered a write itself. If one sent the batch early, the counts are lost.
    const isWhole = counts.length === answers.filter((answer) => answer === HELD).length;
    let next = 0;
    return writes.map((write, i) => {
      const count = answers[i] === HELD && isWhole ? (counts[next++] as number) : (answers[i] as number);
      write.check?.(count);
      return { write, count };
    });
  }, options?.signal);
  for (const { write, count } of sent) write.done?.(count);
  return sent.some(({ count }) => count === HELD) ? HELD : sent.reduce((sum, { count }) => sum + count, 0);
}

/** One write needs no transaction around it. */
export function send(calls: Calls, writes: readonly Write[], options: CallOptions | undefined): Promise<number> {
  if (writes.length === 0) return Promise.resolve(0);
  return writes.length === 1 ? sendOne(calls, writes[0] as Write, options) : sendAll(calls, () => writes, options);
}
