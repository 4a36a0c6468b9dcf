import { serialize } from 'pg-protocol';

export const SYNC = serialize.sync();

/** A command that can share a round trip with others, which a simple query cannot. */
export function command(text: string, values: readonly unknown[] = []): Buffer {
  return Buffer.concat([serialize.parse({ text }), serialize.bind({ values: [...values] }), serialize.execute()]);
}

export const SAVEPOINT = command('savepoint tybatis_guard');
export const RELEASE = command('release tybatis_guard');
export const UNDO = 'rollback to tybatis_guard; release tybatis_guard';
